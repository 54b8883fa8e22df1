"""The JupyterLab extension of the course, and the code that starts JupyterLab with it."""
