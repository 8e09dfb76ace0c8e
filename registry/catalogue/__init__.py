"""Which methods exist, and how a name and its parameters become one."""
