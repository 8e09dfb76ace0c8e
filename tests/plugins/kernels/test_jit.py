import numba.core.caching

from eegplug.plugins._kernels.jit import jit


def test_a_kernel_runs_where_no_cache_can_be_written(monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    kernel = jit(lambda x: x + 1)
    assert kernel(1) == 2
    assert kernel.stats.cache_path is None


def test_kernels_are_not_cached_among_the_installed_files():
    assert "kernels-" in jit(lambda x: x).stats.cache_path
