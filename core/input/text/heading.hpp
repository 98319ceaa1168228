#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace dualwake {

/// A unit as a heading gives it: "1e18 cm^-3" is the factor 1e18 and the name "cm^-3".
struct ScaledUnit {
  double factor = 1;
  std::string name;
};

ScaledUnit split_factor(std::string_view unit);

/// Whether this is a usual way to say that a column has no unit, such as "-" or "a.u.".
bool means_no_unit(std::string_view unit);

/// A column's heading, such as "z (mm)", "z_mm", "z / mm", "z in millimetres" or "$z$ [$\mu$m]".
struct Heading {
  std::string text;                ///< as typed
  std::vector<std::string> words;  ///< of its name, in lower case
  std::string unit;                ///< known, or standing where only a unit does; else empty

  [[nodiscard]] bool is_length() const;
  [[nodiscard]] bool is_density() const;
  /// Whether one of `names`, which spaces separate, is among the words.
  [[nodiscard]] bool has_word(std::string_view names) const;
  /// Whether all words are among `names`.
  [[nodiscard]] bool has_only(std::string_view names) const;
};

Heading parse_heading(std::string_view text);

/// Splits a line at spaces, but keeps each unit with the name before it.
std::vector<std::string> split_headings(std::string_view line);

/// The headings in a line, if some way of splitting it gives `count`; else none. A comment need not
/// use the table's delimiter.
std::vector<std::string> split_header(std::string_view line, char delimiter, std::size_t count);

}  // namespace dualwake
