"""The package's own exceptions. Their messages are the ones that the commands print."""


class Error(Exception):
    """Base class of every exception that gpu-sa raises on purpose."""


class InputError(Error, ValueError):
    """A file, an array or an option is wrong. The message says where and why."""


class BackendError(Error, RuntimeError):
    """A GPU, a cluster or a routing server cannot be used, or has failed."""
