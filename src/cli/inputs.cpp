#include "cli/inputs.hpp"

#include <cmath>
#include <filesystem>
#include <orthant/solver.hpp>

#include "cli/ampl.hpp"
#include "cli/rewording.hpp"
#include "gallery/gallery.hpp"
#include "io/read.hpp"
#include "io/words.hpp"
#include "io/write.hpp"

namespace orthant::cli {
namespace {

using io::TextFile;
using io::Values;

/// The value of a flag that takes a file or a number.
class VectorArgument {
 public:
  VectorArgument(const char* flag, const std::string& argument, Index size, Values values)
      : flag_(flag) {
    if (const auto number = io::parse_number(argument)) {
      if (std::isnan(*number) || (std::isinf(*number) && values == Values::finite)) {
        throw InputError(detail::text(flag, " cannot be ", io::shown(argument)));
      }
      vector_.setConstant(size, *number);
    } else if (argument.empty()) {
      throw InputError(detail::text(flag, " needs a file or a number"));
    } else {
      entries_ = io::read_vector(TextFile::open(argument), size, values);
      vector_ = io::to_vector(*entries_);
    }
  }

  [[nodiscard]] Vector& vector() { return vector_; }

  [[nodiscard]] std::string place_of(Index element) const {
    return entries_ ? entries_->place_of(element) : flag_;
  }

 private:
  std::string flag_;
  std::optional<io::Entries> entries_;
  Vector vector_;
};

// The library checks the same, but cannot name the file and the line.
void read_bounds(const Request& request, Problem& problem) {
  constexpr double infinite_bound = 1e20;
  const Index size = problem.size();
  VectorArgument lower(request.lower ? "--lower" : "the default of --lower",
                       request.lower.value_or("0"), size, Values::bounds);
  VectorArgument upper("--upper", request.upper.value_or("inf"), size, Values::bounds);
  for (Index i = 0; i < size; ++i) {
    const double low = lower.vector()[i];
    const double high = upper.vector()[i];
    if (low >= infinite_bound || high <= -infinite_bound) {
      const bool is_lower = low >= infinite_bound;
      throw InputError(detail::text((is_lower ? lower : upper).place_of(i), ": the ",
                                    is_lower ? "lower" : "upper", " bound of row ", i + 1, " is ",
                                    is_lower ? "+" : "-", "infinity, which no point can meet"));
    }
    if (low > high) {
      throw InputError(detail::text(upper.place_of(i), ": the upper bound of row ", i + 1, ", ",
                                    io::exact_text(high), ", is below its lower bound, ",
                                    io::exact_text(low), " (", lower.place_of(i), ")"));
    }
  }
  problem.set_bounds(std::move(lower.vector()), std::move(upper.vector()));
}

Function read_affine(const std::string& matrix_path, const std::string& offset_path) {
  const io::Entries matrix = io::read_square(TextFile::open(matrix_path));
  const io::Entries offset = io::read_vector(TextFile::open(offset_path), matrix.rows);
  io::require_memory_for(matrix.rows, matrix.file.place(matrix.shape_position));
  return affine(io::to_matrix(matrix), io::to_vector(offset));
}

Job job_of(Problem problem, std::optional<Vector> start, const Request& request) {
  if (request.start) start = read_start(*request.start, problem.size());
  Job job;
  job.solve = [problem = std::move(problem), start = std::move(start)](const Options& options) {
    Result result = start ? solve(problem, *start, options) : solve(problem, options);
    // Users of the command count rows as their files do.
    const Label from_1 = [](Index i) { return std::to_string(i + 1); };
    result.message = with_labels(result.message, from_1, from_1, ", counted from 1,");
    return result;
  };
  return job;
}

// The content decides, unless there is none to look at: AMPL users leave out the ending.
bool names_nl_model(const std::string& path) {
  if (path.ends_with(".nl") || !std::filesystem::is_regular_file(path)) return true;
  const TextFile file = TextFile::open(path);
  const std::string_view text = file.text();
  return text.size() > 1 && (text[0] == 'g' || text[0] == 'b') && io::is_digit(text[1]);
}

Job load_model(const Request& request) {
  const std::string& path = request.files.front();
  if (request.lower || request.upper || !names_nl_model(path)) {
    throw InputError("solve needs two files, M and q, or one .nl model, which has its own bounds");
  }
  return load_nl_job(path, request.start);
}

}  // namespace

Job load_job(const Request& request) {
  if (request.action == Request::Action::run) {
    gallery::Instance instance = gallery::make(request.name, request.size);
    std::optional<Vector> start;
    if (!instance.starts.empty()) start = std::move(instance.starts.front());
    return job_of(std::move(instance.problem), std::move(start), request);
  }
  if (request.files.size() == 1) return load_model(request);
  if (request.files.size() > 2) {
    throw InputError(detail::text("unexpected argument ", io::shown(request.files[2]),
                                  "; solve needs two files, M and q, or one .nl model"));
  }
  Problem problem(read_affine(request.files[0], request.files[1]));
  if (request.lower || request.upper) read_bounds(request, problem);
  return job_of(std::move(problem), std::nullopt, request);
}

Vector read_start(const std::string& argument, Index size) {
  return std::move(VectorArgument("--start", argument, size, Values::finite).vector());
}

}  // namespace orthant::cli
