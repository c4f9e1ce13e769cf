#include <cstdlib>
#include <filesystem>
#include <set>

#include "io/read.hpp"
#include "lcp/contest.hpp"
#include "support/planted_problems.hpp"
#include "support/text.hpp"

namespace orthant::bench {
namespace {

Problem read_lcp(const std::filesystem::path& folder) {
  const auto file = [&](const char* name) { return io::TextFile::open((folder / name).string()); };
  const Matrix M = io::to_matrix(io::read_square(file("M.mtx")));
  const auto vector = [&](const char* name) {
    return io::to_vector(io::read_vector(file(name), M.rows(), io::Values::bounds));
  };
  Problem problem(affine(M, vector("q.mtx")));
  problem.set_bounds(vector("lower.mtx"), vector("upper.mtx"));
  return problem;
}

std::set<std::filesystem::path> public_folders() {
  std::set<std::filesystem::path> folders;
  const char* root = std::getenv("ORTHANT_TEST_DATA");
  if (root == nullptr) return folders;
  std::error_code absent;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::path(root) / "lcp", absent)) {
    if (entry.is_directory()) folders.insert(entry.path());
  }
  return folders;
}

}  // namespace

std::vector<Case> lcp_cases(int seeds) {
  std::vector<Case> cases;
  for (const auto& folder : public_folders()) {
    cases.push_back({"public data", folder.filename().string(), read_lcp(folder)});
  }
  for (std::size_t family = 0; family < test::planted_names.size(); ++family) {
    const std::string group(test::planted_names[family]);
    for (const Index n : {10, 40, 150}) {
      for (int seed = 0; seed < seeds; ++seed) {
        const auto data = test::planted_problem(static_cast<test::Planted>(family), n, seed);
        cases.push_back({group, detail::text(group, '-', n, '-', seed), data.problem()});
      }
    }
  }
  return cases;
}

}  // namespace orthant::bench
