#include <doctest/doctest.h>

#include <orthant/orthant.hpp>

TEST_CASE("the examples of docs/derivatives.md hold") {
#pragma push_macro("assert")
#undef assert
#define assert CHECK
#include "derivatives_page.inc"
#pragma pop_macro("assert")
}
