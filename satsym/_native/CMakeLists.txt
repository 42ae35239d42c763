cmake_minimum_required(VERSION 3.18...3.30)
project(satsym LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_satsym_kernels NOMINSIZE
  module.cpp blocks.cpp eliminate.cpp functions.cpp hashes.cpp meaning.cpp normalise.cpp occurrences.cpp orbits.cpp
  orderly.cpp partition.cpp patterns.cpp propagate.cpp redundant.cpp resolve.cpp tokenise.cpp verify.cpp
  write.cpp)
install(TARGETS _satsym_kernels LIBRARY DESTINATION .)
