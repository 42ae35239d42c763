"""The C++ kernels. They hold no policy; ``__init__.pyi`` says what each does, and is the place to start.

Each subfolder serves the Python folder of the same name. The headers here are shared by all.
"""

# The extension is a top-level module, so that it is found even where a checkout shadows the installed package.
from _satsym_kernels import *  # noqa: F403
