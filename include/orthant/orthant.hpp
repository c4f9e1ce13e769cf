#pragma once

#include <orthant/derivatives.hpp>
#include <orthant/function.hpp>
#include <orthant/options.hpp>
#include <orthant/problem.hpp>
#include <orthant/result.hpp>
#include <orthant/rowwise.hpp>
#include <orthant/sensitivity.hpp>
#include <orthant/solver.hpp>
#include <orthant/types.hpp>
