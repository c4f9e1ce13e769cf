#pragma once

#include "methods/workspace.hpp"

namespace orthant::detail {

/// Explains a failure at work.point: sharpens the status, and fills in the message, the worst rows
/// and the certificate.
void diagnose(Workspace& work, Result& result);

}  // namespace orthant::detail
