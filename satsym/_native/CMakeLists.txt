cmake_minimum_required(VERSION 3.18...3.30)
project(satsym LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

file(GLOB kernels CONFIGURE_DEPENDS */*.cpp)
nanobind_add_module(_satsym_kernels NOMINSIZE module.cpp ${kernels})
target_include_directories(_satsym_kernels PRIVATE .)
# Reading nanobind's headers is most of the work for a small kernel.
target_precompile_headers(_satsym_kernels PRIVATE arrays.hpp)
install(TARGETS _satsym_kernels LIBRARY DESTINATION .)
