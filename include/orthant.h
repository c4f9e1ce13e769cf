/* The C interface under its short name. */
#include <orthant/orthant.h>
