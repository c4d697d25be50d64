"""Files and pictures that show an outcome."""

from gpu_sa.report.documents import document
from gpu_sa.report.output import check_output, write

__all__ = ["check_output", "document", "write"]
