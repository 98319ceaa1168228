#pragma once

// Hints for names that are right elsewhere, and that no spelling check would mend.

#include <string>
#include <string_view>

namespace dualwake {

/// "; did you mean ...?" for the name that FBPIC, WarpX, Smilei or OSIRIS has for a key, with any
/// difference in meaning. `table` is the dotted key of the table that it stands in. Also for one of
/// our keys in the wrong table. Empty for any other name.
std::string foreign_key_hint(std::string_view table, std::string_view name);

/// What to write for a molecule such as "N2" or an ion such as "Ar8+"; empty for anything else.
std::string molecule_hint(std::string_view text);

}  // namespace dualwake
