"""Classification. All that is fitted, tuned or chosen stays inside the training folds."""
