# The conda package, with the command and the C library: rattler-build build --recipe tools/packaging/recipe.yaml
package:
  name: stressgrid
  version: 0.2.0

source:
  path: ../..

build:
  skip: win
  script:
    - cmake -S . -B built -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib
      -DCMAKE_PREFIX_PATH="$PREFIX"
      -DSTRESSGRID_CUDA=OFF -DSTRESSGRID_PICTURES=ON -DSTRESSGRID_WORKBOOKS=ON -DSTRESSGRID_NETCDF=ON
    - cmake --build built --parallel "$CPU_COUNT"
    - cmake --install built

requirements:
  build: [c-compiler, cxx-compiler, cmake, ninja, pkg-config]
  host:
    [libboost-headers, eigen, yaml, jansson, libutf8proc, nettle, pango, cairo, glib, harfbuzz, libpng, zlib, xorg-xorgproto,
     minizip, expat, libnetcdf, libgomp]
  run: [libgcc, libstdcxx, fonts-conda-forge]

tests:
  - script:
      - stressgrid run four-axis --set shock=0.1 --format netcdf --out result
      - test -n "$(ls result/figures/*.pdf)"

about:
  summary: Bank-contagion stress tests over whole grids of assumptions
  license: MIT
  license_file: LICENSE
