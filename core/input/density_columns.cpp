#include "core/input/density_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/deck/quantity.hpp"
#include "core/support/constants.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

using ColumnRole = DensityColumn::Role;

constexpr std::string_view kZWords = "z zpos z0 zlab longitudinal axial";
constexpr std::string_view kRWords = "r rpos radius radii radial transverse";
constexpr std::string_view kValueWords = "n ne ni n0 density densities dens value factor profile";
constexpr std::string_view kRemarkWords =
    "index idx unnamed row shot id err error errors sigma std stdev uncertainty";
/// Words that stand beside a coordinate's name, and so are not taken for units.
constexpr std::string_view kPlainWords =
    "z zpos z0 zlab longitudinal axial r rpos radius radii radial transverse x y s rho pos "
    "position "
    "positions distance distances length lengths depth coordinate coordinates coord axis lab frame "
    "grid value values center centre unit units is are given all the of and";
/// Units that do not tell a length.
constexpr std::string_view kGridUnits =
    "inch inches angstrom angstroms k kpz wp px pix pixel pixels cell cells step steps au arb norm "
    "normalized normalised kp in mil mils ft "
    "feet foot thou yd yard yards km dm lambda fs ps ns";

/// A heading in words: "column 2: r (mm)".
std::optional<std::pair<std::size_t, std::string>> numbered_heading(const TableRow& row) {
  std::string_view text = trim(row.text);
  if (!lower_case(text).starts_with("col")) return {};
  const bool is_spelt_out = lower_case(text).starts_with("column ");
  text.remove_prefix(std::min(text.find_first_of(" 0123456789"), text.size()));
  text = trim(text);
  const bool is_numbered = text.size() > 2 && text[0] >= '1' && text[0] <= '9' &&
                           text.find_first_of(is_spelt_out ? " :=.)" : ":=.)") == 1;
  if (!is_numbered) return {};
  const std::size_t start = std::min(text.find_first_not_of(" :=.)-", 1), text.size());
  if (lower_case(text).find("col") != std::string::npos) return {};
  return std::pair(static_cast<std::size_t>(text[0] - '1'), std::string(text.substr(start)));
}

/// Later rows refine earlier ones, as a row of units does a row of names.
void add_heading(DensityColumn& column, const TableRow& row, const std::string& text,
                 bool is_row_of_units) {
  Heading heading = parse_heading(text);
  if (is_row_of_units && column.heading_row != nullptr) {
    if (heading.unit.empty()) heading.unit = text;
    if (column.heading.is_length() && !heading.is_length()) return;
    heading.words = column.heading.words;
    heading.text = fmt::format("{} {}", column.heading.text, heading.text);
  } else if (heading.unit.empty() && column.heading.is_length() &&
             column.heading.has_only(kPlainWords) &&
             (column.heading.words.empty() || role_of(column.heading) == role_of(heading))) {
    heading.unit = column.heading.unit;
  }
  column.heading = std::move(heading);
  column.heading_row = &row;
}

/// Titles and remarks may fall into the right number of pieces too. Unless the row is trusted,
/// one of them must plainly name a coordinate.
bool are_headings(const std::vector<std::string>& texts, bool is_trusted) {
  bool has_heading = false;
  for (const std::string& text : texts) {
    const Heading heading = parse_heading(text);
    const ColumnRole role = role_of(heading);
    const bool is_link =
        heading.words.size() == 1 && heading.has_word("vs versus against along of for the and");
    if (is_link || text.starts_with("in ") || heading.has_word("is are")) return false;
    const bool is_coordinate =
        role == ColumnRole::kZ || role == ColumnRole::kR || heading.is_length();
    const bool is_plain = heading.has_only(kPlainWords) && !heading.words.empty();
    const bool is_likely = is_coordinate || is_plain ||
                           (heading.is_density() && &text != &texts.front()) ||
                           (role == ColumnRole::kUnknown && !heading.unit.empty());
    has_heading = has_heading || (is_coordinate && is_plain) ||
                  (is_trusted && is_likely && (heading.words.size() <= 3 || heading.is_length()));
  }
  return has_heading;
}

/// A unit in a remark such as "z in mm, n in cm^-3" or "units: mm".
std::optional<DensityColumn> unit_in_words(std::span<const TableRow> above,
                                           const DensityColumn& column) {
  const ColumnRole role = column.role;
  std::optional<DensityColumn> found;
  for (const TableRow& row : above) {
    if (&row == column.heading_row) continue;
    const std::string line = replace_all(row.text.substr(0, 1000), ";", ",");
    auto phrases = split(line, ',');
    for (const std::string& phrase : split(replace_all(line, ":", ","), ','))
      phrases.push_back(phrase);
    for (const std::string& phrase : split_headings(replace_all(line, ",", " ")))
      phrases.push_back(phrase);
    for (const std::string& phrase : phrases) {
      const Heading heading = parse_heading(phrase);
      const bool names_both = heading.has_word(kZWords) && heading.has_word(kRWords);
      const bool names_it = heading.has_word(role == ColumnRole::kZ ? kZWords : kRWords) &&
                            (!names_both || heading.has_word("and"));
      const bool names_all = role == ColumnRole::kZ && !heading.has_word(kRWords) &&
                             heading.has_word("unit units lengths positions distances coordinates");
      const bool is_unit =
          heading.is_length() || (names_it && heading.words.size() == 1 && !heading.unit.empty() &&
                                  phrase.find_first_of("([") != std::string::npos);
      if (is_unit && heading.has_only(kPlainWords) && (names_it || (names_all && !found))) {
        found = DensityColumn{0, true, role, heading, &row};
      }
    }
  }
  return found;
}

/// A length unit other than the default in a title, where it was not understood.
void warn_of_mentions(std::span<const TableRow> above, Findings& findings) {
  for (const TableRow& row : above) {
    std::string line(row.text.substr(0, 1000));
    std::ranges::replace_if(
        line,
        [](char letter) {
          return std::string_view("()[],;:_/|\t").find(letter) != std::string::npos;
        },
        ' ');
    std::string before;
    for (const std::string& word : split_cells(line, ' ')) {
      const bool is_length = word.size() > 1 && dimension_of_unit(word) == Dimension::kLength;
      if (is_length && !split_number(before) && lower_case(before) != "per" &&
          parse_quantity("1 " + word, Dimension::kLength, 1) != si::kMicron) {
        findings.warnings.push_back(
            row.message(fmt::format("'{}' is not given as the unit of z, so z is read in um; head "
                                    "the column 'z ({})', or set "
                                    "length_unit",
                                    word, word)));
        return;
      }
      before = word;
    }
  }
}

double metres_of(const DensityColumn& column, const LengthUnits& units) {
  const ScaledUnit unit = split_factor(column.heading.unit);
  try {
    return unit.factor *
           parse_quantity("1 " + unit.name, Dimension::kLength, units.reference_density);
  } catch (const InputError& error) {
    column.heading_row->refuse(error.what());
  }
}

}  // namespace

DensityColumn::Role role_of(const Heading& heading) {
  if (heading.is_density()) return ColumnRole::kValue;
  const std::string first = heading.words.empty() ? "" : heading.words.front();
  const bool is_coordinate =
      heading.is_length() ||
      (heading.has_only(kPlainWords) && !heading.has_only("radial transverse axial longitudinal"));
  if (!is_coordinate && heading.has_word(kRemarkWords)) return ColumnRole::kRemark;
  if (!is_coordinate && heading.has_word(kValueWords)) return ColumnRole::kValue;
  if (first == "z" || first == "r") return first == "z" ? ColumnRole::kZ : ColumnRole::kR;
  if (is_coordinate && heading.has_word(kZWords)) return ColumnRole::kZ;
  return is_coordinate && heading.has_word(kRWords) ? ColumnRole::kR : ColumnRole::kUnknown;
}

void read_headings(std::span<const TableRow> above, char delimiter,
                   std::vector<DensityColumn>& columns) {
  std::vector<DensityColumn*> all;
  std::vector<DensityColumn*> numeric;
  for (DensityColumn& column : columns) {
    all.push_back(&column);
    if (column.is_numeric) numeric.push_back(&column);
  }
  const auto give = [&](const TableRow& row, const std::vector<DensityColumn*>& chosen) {
    std::vector<std::size_t> positions;
    positions.reserve(chosen.size());
    for (const DensityColumn* column : chosen) positions.push_back(column->position);
    const auto texts = headings_for(row, delimiter, positions);
    if (!texts) return false;
    const bool is_row_of_units = std::ranges::any_of(*texts, [](const std::string& text) {
      const Heading heading = parse_heading(text);
      return heading.words.empty() && !heading.unit.empty();
    });
    const bool has_header = std::ranges::any_of(
        columns, [](const auto& column) { return role_of(column.heading) == ColumnRole::kZ; });
    if (!is_row_of_units &&
        !are_headings(*texts, &row == &above.back() && !(has_header && row.is_comment)))
      return false;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (!(*texts)[i].empty()) add_heading(*chosen[i], row, (*texts)[i], is_row_of_units);
    }
    return true;
  };
  for (const TableRow& row : above) {
    if (const auto numbered = numbered_heading(row); numbered && numbered->first < all.size()) {
      add_heading(*all[numbered->first], row, numbered->second, false);
    } else if (!give(row, all) && !give(row, numeric) && !row.is_comment &&
               all.front()->role == ColumnRole::kRemark) {
      give(row, {all.begin() + 1, all.end()});
    }
  }
  for (DensityColumn& column : columns) {
    if (column.heading_row != nullptr || column.role != ColumnRole::kRemark) {
      column.role = role_of(column.heading);
    }
  }
}

ColumnUnit length_unit_of(const DensityColumn& column, std::span<const TableRow> above,
                          const LengthUnits& units, const std::optional<ColumnUnit>& fallback,
                          Findings& findings) {
  const auto is_plain = [](const std::string& unit) {
    return parse_heading(unit).has_only(kPlainWords) && parse_heading(unit).unit.empty();
  };
  const DensityColumn source =
      is_plain(column.heading.unit) ? unit_in_words(above, column).value_or(column) : column;
  const Heading& heading = source.heading;
  if (heading.is_length()) {
    const double metres = metres_of(source, units);
    if (column.role == ColumnRole::kZ && units.of_deck &&
        std::abs(*units.of_deck / metres - 1) > 1e-9) {
      source.heading_row->refuse(
          fmt::format("length_unit contradicts the unit in '{}'", heading.text));
    }
    return {metres, fmt::format("{}, from line {}", heading.unit, source.heading_row->line)};
  }
  const bool is_unknown = !is_plain(heading.unit) || heading.has_word(kGridUnits);
  if (units.of_deck && (is_unknown || !fallback)) {
    return {*units.of_deck, fmt::format("{:g} um, from length_unit", *units.of_deck / si::kMicron)};
  }
  const bool names_coordinate =
      heading.words.empty() || heading.has_word(kPlainWords) || heading.has_word(kGridUnits);
  if (is_unknown && names_coordinate) {
    source.heading_row->refuse(fmt::format(
        "the unit in '{}' is no known length; write m, cm, mm, um or nm there, or give its size as "
        "length_unit, such as \"5.2 um\"",
        heading.text));
  }
  ColumnUnit unit = fallback.value_or(ColumnUnit{si::kMicron, "um, by default"});
  if (is_unknown || (role_of(heading) == column.role && !heading.has_only(kPlainWords))) {
    findings.warnings.push_back(source.heading_row->message(fmt::format(
        "'{}' names no known unit, so it is read in {}; add one in brackets, or set length_unit",
        heading.text, unit.description.substr(0, unit.description.find(',')))));
  } else if (!fallback) {
    warn_of_mentions(above, findings);
  }
  return unit;
}

}  // namespace dualwake
