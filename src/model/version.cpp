#include <orthant/types.hpp>

namespace orthant {

const char* version() { return ORTHANT_VERSION; }

}  // namespace orthant
