# All that a build from source needs, without root:
#   conda env create --file environment.yml && conda activate stressgrid && tools/quickstart
name: stressgrid
channels: [conda-forge, nodefaults]
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake>=3.22
  - ninja
  - pkg-config
  - libboost-headers
  - eigen
  - yaml
  - jansson
  - libutf8proc
  - nettle
  # Figures.
  - pango
  - glib
  - harfbuzz
  - libpng
  - zlib
  - xorg-xorgproto
  - fonts-conda-forge
  # Workbooks and NetCDF.
  - minizip
  - expat
  - libnetcdf
