"""nbgrader's settings. It reads them when it is run in this folder."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "fdlib"

# To hand out and collect work on a shared machine, name a folder that everyone can write to.
# c.Exchange.root = "/srv/nbgrader/exchange"

# Seconds for each cell. The default, 30, is tight for a slow but correct answer on a busy server.
c.Execute.timeout = 60

# By default the feedback that students get back would show them the hidden tests.
c.GenerateFeedback.preprocessors = [
    "nbgrader.preprocessors.GetGrades",
    "nbconvert.preprocessors.CSSHTMLHeaderPreprocessor",
    "nbgrader.preprocessors.ClearHiddenTests",
]
