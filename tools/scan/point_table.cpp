#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <optional>
#include <span>

#include "core/deck/quantity.hpp"
#include "core/input/table_heading.hpp"
#include "core/parse/hints.hpp"
#include "core/parse/read_deck.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {
namespace {

struct KeyColumn {
  std::string key, unit;
  std::size_t position = 0;
};

std::string_view without_brackets(std::string_view text) {
  const bool has_them = text.size() >= 2 && (text.front() == '(' || text.front() == '[') &&
                        (text.back() == ')' || text.back() == ']');
  return has_them ? trim(text.substr(1, text.size() - 2)) : text;
}

bool is_known_unit(std::string_view text) {
  return dimension_of_unit(split_factor(text).name).has_value();
}

/// A dotted key, then perhaps a unit: "a.b (um)", "a.b [um]", "a.b / um", "a.b in um" or "a.b_um".
std::optional<KeyColumn> parse_key_heading(std::string_view cell) {
  const std::size_t dot = cell.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
  if (dot == 0 || dot == std::string_view::npos || cell[dot] != '.' || cell.size() > 300) return {};
  std::size_t end = std::min(cell.find_first_of(" ,;|\t([", dot), cell.size());
  if (end == dot + 1 || cell[end - 1] == '.') return {};
  for (const char sign : {'/', '_'}) {
    const std::size_t at = cell.substr(0, end).find(sign, cell.substr(0, end).rfind('.'));
    const std::size_t last =
        sign == '/' || at == std::string_view::npos ? at : cell.substr(0, end).rfind(sign);
    if (last == std::string_view::npos || end < cell.size()) continue;
    if (cell.substr(last) != "_min" && is_known_unit(cell.substr(last + 1))) end = last;
  }
  std::string_view unit = trim(cell.substr(end));
  const bool in_brackets = without_brackets(unit) != unit;
  for (const std::string_view link : {"/", "_", "in ", ", "}) {
    if (unit.starts_with(link) && is_known_unit(without_brackets(trim(unit.substr(link.size()))))) {
      unit = trim(unit.substr(link.size()));
    }
  }
  unit = without_brackets(unit);
  if (in_brackets ? unit.find_first_of("()[]") != std::string_view::npos
                  : !unit.empty() && !is_known_unit(unit))
    return {};
  return KeyColumn{std::string(cell.substr(0, end)), std::string(unit)};
}

std::vector<std::string> header_cells(const TableRow& row, char delimiter) {
  return delimiter == ' ' && row.text.size() < 100000 ? split_headings(row.text) : row.cells;
}

/// Keys in a table that the deck knows count most, since "shots.csv" looks like a key too.
double header_rank(const std::vector<std::string>& cells,
                   const std::vector<std::string>& deck_keys) {
  double rank = 0;
  for (const std::string& cell : cells) {
    const auto column = parse_key_heading(cell);
    if (!column) continue;
    rank +=
        std::ranges::count(deck_keys, column->key.substr(0, column->key.find('.'))) > 0 ? 1 : 1e-3;
  }
  return rank;
}

/// The first row with the most keys. A comment must have only keys and labels to be the header.
const TableRow* find_header(const std::vector<TableRow>& rows, char delimiter,
                            const std::vector<std::string>& deck_keys) {
  const TableRow* header = nullptr;
  double best = 0;
  for (const TableRow& row : std::span(rows).first(std::min<std::size_t>(rows.size(), 200))) {
    const double rank = header_rank(header_cells(row, delimiter), deck_keys);
    const bool follows_comment = header != nullptr && header->is_comment &&
                                 (row.is_comment ? rank >= best : rank >= std::min(best, 1.0));
    if (header != nullptr && !row.is_comment && !follows_comment &&
        split_number(row.filled_cells().front()))
      break;
    if (row.is_comment && header != nullptr && !header->is_comment && best >= 1) continue;
    if (rank > best || follows_comment) {
      header = &row;
      best = rank;
    }
  }
  return header;
}

std::string letters_of(std::string_view text) {
  std::string letters = lower_case(text);
  std::erase_if(letters, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  return letters;
}

/// A heading that was meant as a key must not pass for a label. Returns a warning, if any.
std::string examine_label(const TableRow& header, const std::string& label,
                          const std::vector<std::string>& deck_keys) {
  const std::string name = label.substr(0, label.find_first_of("(["));
  const std::string letters = letters_of(name);
  const auto words = parse_heading(label).words;
  if (letters.empty() || words.empty()) return {};
  std::vector<std::string> with_this_end;
  for (const std::string& key : deck_keys) {
    const std::size_t dot = key.rfind('.');
    if (dot == std::string::npos || key.find('[') != std::string::npos) continue;
    const std::string whole = letters_of(key);
    const std::string last = letters_of(key.substr(dot + 1));
    const std::string root = key.substr(0, key.find('.'));
    const std::string plain = letters_of(fmt::format("{}", fmt::join(words, "")));
    const bool is_dotted = name.find('.') < trim(name).size() - 1;
    const bool has_unit = letters.starts_with(whole) && is_known_unit(letters.substr(whole.size()));
    if (letters == whole || plain == whole || has_unit || lower_case(name).starts_with(key + " ") ||
        (is_dotted && letters.ends_with(last) &&
         (letters.starts_with(root) || whole.ends_with(letters))) ||
        (words.size() > 1 && whole.size() > 8 && !nearest_name(letters, {whole}, 1).empty())) {
      header.refuse(
          fmt::format("'{}' is no key, or has an unknown unit; did you mean '{}'? To keep the "
                      "column as a label, rename it",
                      excerpt(label), key));
    }
    const std::string hint = foreign_key_hint(key.substr(0, dot), trim(name));
    const bool is_foreign =
        hint.starts_with(fmt::format("; did you mean '{}'?", key.substr(dot + 1)));
    const bool is_everyday =
        parse_heading(last).has_word("file type test count order start end every x y z");
    const bool ends_alike = letters == last || plain == last ||
                            (words.size() > 1 && plain.ends_with(last) &&
                             (plain == root + last || whole.ends_with(plain)));
    if ((ends_alike && !is_everyday) || (is_foreign && letters.size() > 1))
      with_this_end.push_back(key);
  }
  if (with_this_end.empty()) return {};
  with_this_end.resize(std::min<std::size_t>(with_this_end.size(), 4));
  return header.message(
      fmt::format("'{}' is a label, and changes nothing in the deck; did you mean '{}'?",
                  excerpt(label), fmt::join(with_this_end, "' or '")));
}

/// The columns of scan.csv need names of their own.
std::string label_name(std::string name, const std::vector<std::string>& taken) {
  if (name.empty() || name == "#") name = "index";
  if (parse_key_heading(name.substr(0, name.find(' ')))) name = "label " + name;
  while (name == "status" || name == "folder" || std::ranges::count(taken, name) > 0)
    name += "_label";
  return name;
}

/// A row of units below the header.
bool take_units(const TableRow& row, std::vector<KeyColumn>& columns) {
  const auto unit_of = [&](const KeyColumn& column) {
    return without_brackets(row.cell(column.position));
  };
  const auto is_unit = [&](const KeyColumn& column) {
    return dimension_of_unit(unit_of(column)) ||
           (unit_of(column) != row.cell(column.position) && is_known_unit(unit_of(column)));
  };
  const auto fits = [&](const KeyColumn& column) {
    return is_unit(column) ? column.unit.empty() || column.unit == unit_of(column)
                           : means_no_unit(unit_of(column));
  };
  const auto is_mark = [&](const KeyColumn& column) {
    return is_unit(column) || unit_of(column) == "-";
  };
  if (std::ranges::none_of(columns, is_mark) || !std::ranges::all_of(columns, fits)) return false;
  for (KeyColumn& column : columns) {
    if (is_unit(column)) column.unit = unit_of(column);
  }
  return true;
}

std::string value_in(const TableRow& row, const KeyColumn& column) {
  const std::string& cell = row.cell(column.position);
  refuse_error_cell(row, cell);
  if (cell.empty())
    row.refuse(fmt::format("expected a value for each key, but {} has none", column.key));
  const std::string value = with_decimal_point(cell);
  const auto number = parse_number(value);
  if (!number || (means_no_unit(column.unit) && !is_known_unit(column.unit))) return value;
  const ScaledUnit unit = split_factor(column.unit);
  const std::string scaled =
      unit.factor == 1 ? value : fmt::format("{:.15g}", *number * unit.factor);
  return std::string(trim(fmt::format("{} {}", scaled, unit.name)));
}

std::string range_of(const ScanPoints& points, std::size_t key) {
  std::vector<NumberWithUnit> numbers;
  for (const auto& point : points.values) {
    const auto number = split_number(point[key]);
    if (!number || (!numbers.empty() && number->unit != numbers.front().unit)) {
      return fmt::format("'{}' first and '{}' last", excerpt(points.values.front()[key]),
                         excerpt(points.values.back()[key]));
    }
    numbers.push_back(*number);
  }
  const auto [low, high] =
      std::ranges::minmax(numbers, {}, [](const auto& number) { return number.value(); });
  return std::string(
      trim(fmt::format("{:g} to {:g} {}", low.value(), high.value(), excerpt(high.unit))));
}

[[noreturn]] void refuse_header(const TextTable& table, const std::vector<std::string>& deck_keys) {
  std::string hint;
  for (const TableRow& row :
       std::span(table.rows).first(std::min<std::size_t>(table.rows.size(), 10))) {
    for (const char delimiter : {',', ';', '\t'}) {
      for (const std::string& cell : split_cells(row.text.substr(0, 2000), delimiter)) {
        if (hint.empty()) hint = examine_label(row, cell, deck_keys);
      }
    }
  }
  throw InputError(
      "the table needs a header of deck keys, such as: laser.drive.a0, laser.drive.focus (um)" +
      (hint.empty() ? "" : "\n    " + hint));
}

}  // namespace

ScanPoints parse_point_table(const std::string& text, const std::vector<std::string>& deck_keys) {
  const auto fit = [&](const std::vector<TableRow>& rows) {
    const TableRow* header = find_header(rows, '\t', deck_keys);
    if (header == nullptr) return 0.0;
    // Spaces split prose too, so the rows below must bear the header out.
    const auto width = std::ranges::find_if(header + 1, rows.data() + rows.size(),
                                            [](const TableRow& row) { return !row.is_comment; });
    const bool is_borne_out = width != rows.data() + rows.size() && width->cells.size() > 1;
    return header_rank(header->cells, deck_keys) * (header->is_comment ? 0.1 : 1) *
           (is_borne_out || header->cells.size() == 1 ? 1 : 0.5);
  };
  const TextTable table = read_text_table(text, {fit, true});
  const TableRow* header = find_header(table.rows, table.delimiter, deck_keys);
  if (header == nullptr) refuse_header(table, deck_keys);

  ScanPoints points{{}, {}};
  TableFindings findings;
  std::vector<KeyColumn> columns;
  std::vector<std::size_t> label_positions;
  std::span<const TableRow> rows(header + 1, table.rows.data() + table.rows.size());
  const auto cells = header_cells(*header, table.delimiter);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (auto column = parse_key_heading(cells[i])) {
      column->position = i;
      columns.push_back(*column);
      points.keys.push_back(column->key);
    } else if (!cells[i].empty() || std::ranges::any_of(rows, [&](const auto& row) {
                 return !row.is_comment && !row.cell(i).empty();
               })) {
      if (auto warning = examine_label(*header, cells[i], deck_keys); !warning.empty())
        findings.warnings.push_back(std::move(warning));
      points.labels.push_back(label_name(cells[i], points.labels));
      label_positions.push_back(i);
    }
  }
  if (!rows.empty() && take_units(rows.front(), columns)) rows = rows.subspan(1);

  DecimalMarks marks;
  const bool starts_with_label = !label_positions.empty() && label_positions.front() == 0;
  for (const TableRow& row : rows) {
    if (row.is_comment && starts_with_label && row.cells.size() == cells.size() &&
        !row.text.starts_with(' ')) {
      row.refuse(
          "the '#' may start a comment or a label; put a space after it, or the label in quotes");
    }
    if (row.is_comment) continue;
    if (row.cells.size() > cells.size()) {
      row.refuse(fmt::format(
          "expected a value for each of the {} columns, found {}; if commas separate them, numbers "
          "need a decimal point and text with commas needs quotes",
          cells.size(), row.cells.size()));
    }
    auto& point = points.values.emplace_back();
    for (const KeyColumn& column : columns) {
      point.push_back(value_in(row, column));
      marks.see(row, row.cell(column.position));
    }
    auto& labels = points.label_values.emplace_back();
    for (const std::size_t position : label_positions) labels.push_back(row.cell(position));
    limit_points(static_cast<double>(points.values.size()));
  }
  if (points.values.empty()) header->refuse("the table has a header but no points");
  marks.settle(table, findings);
  for (std::size_t i = 0; i < columns.size(); ++i)
    findings.facts.emplace_back(columns[i].key, range_of(points, i));
  if (!points.labels.empty())
    findings.facts.emplace_back("labels", fmt::format("{}", fmt::join(points.labels, ", ")));
  findings.facts.emplace_back("points", std::to_string(points.values.size()));
  points.readings.push_back({"--points", {}, std::move(findings.facts)});
  points.warnings = std::move(findings.warnings);
  return points;
}

ScanPoints read_point_table(const std::filesystem::path& table, const std::filesystem::path& deck,
                            const std::vector<std::string>& overrides) {
  Document document = Document::from_file(deck, overrides);
  std::vector<std::string> deck_keys;
  for (const auto& [key, fallback] : keys_of_deck(document)) deck_keys.push_back(key);
  ScanPoints points = read_table_file(
      table, [&](const std::string& text) { return parse_point_table(text, deck_keys); });
  points.readings.front().source = table.string();
  for (std::string& warning : points.warnings)
    warning = fmt::format("{}: {}", table.string(), warning);
  return points;
}

}  // namespace dualwake
