"""The C++ kernels. They hold no policy; ``__init__.pyi`` says what each does."""

# The extension is a top-level module, so that it is found even where a checkout shadows the installed package.
from _satsym_kernels import *  # noqa: F403
