#include "methods/diagnosis.hpp"

#include "support/text.hpp"

namespace orthant::detail {

void diagnose(Workspace& work, Result& result) {
  result.message = text("Not solved: ", to_string(result.status), ". ", work.findings.cause);
  result.certificate = work.findings.certificate;
}

}  // namespace orthant::detail
