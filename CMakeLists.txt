cmake_minimum_required(VERSION 3.18...3.30)
project(hybrid_interval_optimizer LANGUAGES CXX)

option(INTERVAL_PORTABLE "Use plain doubles in place of SIMD registers" OFF)
option(INTERVAL_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "The core needs GCC or Clang: its bounds rest on their -frounding-math.")
endif()

# Clang before 16 cannot compile the views of GCC's standard library.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12
   OR CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 16)
  message(FATAL_ERROR
    "${CMAKE_CXX_COMPILER} is version ${CMAKE_CXX_COMPILER_VERSION}, which is too old. The core needs at least "
    "GCC 12 or Clang 16, and is tested with GCC 12 and Clang 19. Name one in CXX, as in: CXX=clang++-19 pip install .")
endif()

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(CMAKE_CXX_SCAN_FOR_MODULES OFF)  # there are none, and a file that is scanned cannot join a unity build
file(GLOB_RECURSE sources CONFIGURE_DEPENDS interval/core/*.cpp)
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_compile_features(_core PRIVATE cxx_std_20)
target_include_directories(_core PRIVATE interval/core)
target_link_libraries(_core PRIVATE Threads::Threads)

# With CMAKE_UNITY_BUILD, as under pip, each folder is one unit, so its headers are compiled only once. The
# files of a folder must therefore not share a private name. Those of the arithmetic do, and are quick anyway.
set_target_properties(_core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  string(REGEX REPLACE ".*/([^/]+)/[^/]+$" "\\1" folder "${source}")
  if(NOT folder STREQUAL "arithmetic")
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()

# Every bound assumes that each operation is rounded once, upward, as written. These flags come after the
# user's CXXFLAGS, and so overrule a -ffast-math there.
set(rounding_flags -fno-fast-math -frounding-math -ffp-contract=off -fno-math-errno)
target_compile_options(_core PRIVATE ${rounding_flags})
target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${INTERVAL_WERROR}>:-Werror>)
# Clang warns of the simplex method's tests without branches, and of GCC 12's own std::stable_sort.
target_compile_options(_core PRIVATE
  "$<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-bitwise-instead-of-logical;-Wno-deprecated-declarations>")
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  target_compile_options(_core PRIVATE -Wno-subobject-linkage)  # GCC takes an included source for a header
endif()
target_compile_definitions(_core PRIVATE $<$<BOOL:${INTERVAL_PORTABLE}>:INTERVAL_PORTABLE>)

install(TARGETS _core LIBRARY DESTINATION interval)
