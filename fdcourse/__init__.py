"""What makes fdlib a course: explorers, the answer checker, homework, grading and the website.

Lessons begin with `from fdcourse import exercises, explore`. The numerical methods are in `fdlib`.
"""
