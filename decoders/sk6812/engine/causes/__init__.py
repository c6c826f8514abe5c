"""Why a line fails. A cause is named only if undoing it, on an excerpt, removes the errors."""
