"""The environment variables that Lithofield reads."""

# The folder that holds what ParaView needs to run the plugin.
HOME = "LITHOFIELD_HOME"
# Sample states name their data relative to this folder.
SAMPLES = "LITHOFIELD_SAMPLES"
# Filters append their errors to this file, since ParaView's exit code ignores them.
ERROR_FILE = "LITHOFIELD_ERROR_FILE"
