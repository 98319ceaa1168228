#pragma once

#include "tools/run/setup.hpp"
