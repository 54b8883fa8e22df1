# For conda users. In the folder of this file:
#   conda env create -f environment.yml
#   conda activate fdlib
#   fdlib lab
name: fdlib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - ipykernel>=6.29
  - ipywidgets>=8.1.5,<9
  - jupyterlab>=4.4,<5
  - jupyterlab-slideshow>=0.3.4,<0.4
  - matplotlib-base>=3.9,<4
  - numpy>=2.0
  - pillow>=10.3
  - scipy>=1.13,<2
  - sympy>=1.13
  - pip
  - pip:
      - --editable .
