# ruff: noqa: F403
from .functions import *
from .grids import *
from .limits import *
from .problems import *
from .runs import *
from .signatures import *
from .values import *
