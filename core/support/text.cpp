#include "core/support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numeric>
#include <span>
#include <utility>

#include "core/support/errors.hpp"

namespace dualwake {
namespace {

namespace conv = boost::locale::conv;

std::string from_utf16(std::string_view raw, bool big_endian) {
  std::u16string units(raw.size() / 2, 0);
  for (std::size_t i = 0; i < units.size(); ++i) {
    const auto high = static_cast<unsigned char>(raw[2 * i + (big_endian ? 0 : 1)]);
    const auto low = static_cast<unsigned char>(raw[2 * i + (big_endian ? 1 : 0)]);
    units[i] = static_cast<char16_t>(high * 256 + low);
  }
  return conv::utf_to_utf<char>(units);
}

std::string to_utf8(std::string_view raw) {
  if (raw.starts_with("\xFF\xFE")) return from_utf16(raw, false);
  if (raw.starts_with("\xFE\xFF")) return from_utf16(raw, true);
  // Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
  if (raw.size() >= 2 && (raw[0] == 0) != (raw[1] == 0)) return from_utf16(raw, raw[0] == 0);
  try {
    return conv::utf_to_utf<char>(raw.data(), raw.data() + raw.size(), conv::stop);
  } catch (const conv::conversion_error&) {
    std::u16string latin1;
    for (const char byte : raw) latin1.push_back(static_cast<unsigned char>(byte));
    return conv::utf_to_utf<char>(latin1);
  }
}

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::vector<std::size_t> before_last = std::exchange(last, row);
    row[0] = i + 1;
    for (std::size_t j = 0; j < b.size(); ++j) {
      row[j + 1] = std::min({last[j] + (a[i] == b[j] ? 0 : 1), last[j + 1] + 1, row[j] + 1});
      if (i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j]) {
        row[j + 1] = std::min(row[j + 1], before_last[j - 1] + 1);
      }
    }
  }
  return row.back();
}

/// Without the differences that are no slips of the finger.
std::string folded(std::string_view name) {
  std::string text = lower_case(excerpt(name));
  std::erase_if(text, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
  std::ranges::replace(text, '0', 'o');
  return text;
}

}  // namespace

std::string decode_text(std::string_view raw) {
  std::string text = to_utf8(raw);
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  while (text.ends_with('\x1A')) text.pop_back();  // DOS end-of-file mark
  text = replace_all(replace_all(text, "\r\r\n", "\n"), "\r\n", "\n");
  std::ranges::replace(text, '\r', '\n');
  for (const char* space : {"\u00A0", "\u2009", "\u202F"}) text = replace_all(text, space, " ");
  return replace_all(text, "\u2212", "-");
}

std::string read_text_file(const std::filesystem::path& path, std::size_t limit_megabytes) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    throw InputError(fmt::format("{}: is a folder, not a file", path.string()));
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));
  }
  std::string raw;
  std::string block(std::size_t{1} << 16U, 0);
  while (file) {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    raw.append(block, 0, static_cast<std::size_t>(file.gcount()));
    if (raw.size() > limit_megabytes * 1000000) {
      throw InputError(
          fmt::format("{}: is larger than the limit of {} MB", path.string(), limit_megabytes));
    }
  }
  return decode_text(raw);
}

std::string lower_case(std::string_view text) {
  return boost::to_lower_copy(std::string(text), std::locale::classic());
}

std::string_view trim(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  return boost::replace_all_copy(std::string(text), from, to);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (auto end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.emplace_back(text);
  return parts;
}

std::string excerpt(std::string_view text) {
  std::size_t length = 60;
  if (text.size() <= length) return std::string(text);
  while (length > 0 && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
  return std::string(text.substr(0, length)) + "...";
}

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates,
                         std::size_t most_slips) {
  const std::string wanted = folded(name);
  const std::size_t allowed = std::min(most_slips, wanted.size() / 3);
  std::string nearest;
  double least = HUGE_VAL;
  for (const std::string& candidate : candidates) {
    const std::string known = folded(candidate);
    const std::size_t slips = edit_distance(wanted, known);
    const bool is_swap = slips == 1 && std::ranges::is_permutation(wanted, known);
    const bool is_part =
        most_slips > 1 && std::min(wanted.size(), known.size()) >= 4 &&
        (known.starts_with(wanted) || wanted.starts_with(known) || wanted.ends_with(known));
    const double distance = static_cast<double>(slips) - (is_swap ? 0.5 : 0);
    if ((slips <= allowed || is_swap || is_part) && distance < least) {
      nearest = candidate;
      least = distance;
    }
  }
  return nearest;
}

std::string suggestion(std::string_view name, const std::vector<std::string>& candidates) {
  if (candidates.empty()) return "; none is defined";
  const std::string nearest = nearest_name(name, candidates, name.size() < 9 ? 2 : 3);
  std::string text = nearest.empty() ? "" : fmt::format("; did you mean '{}'?", nearest);
  if (candidates.size() <= 32 && (candidates.size() > 1 || nearest.empty())) {
    text += fmt::format(" (valid: {})", fmt::join(candidates, ", "));
  }
  return text;
}

std::string shell_word(const std::string& text) {
  const bool plain =
      boost::all(text, boost::is_alnum(std::locale::classic()) || boost::is_any_of("/._-+"));
  return plain ? text : fmt::format("'{}'", replace_all(text, "'", R"('\'')"));
}

std::string csv_text(std::string_view text) {
  std::string field(text);
  if (field.find_first_of("=+-@\t\r") == 0) field.insert(0, "'");
  if (field.find_first_of(",\"\n\r") == std::string::npos) return field;
  return '"' + replace_all(field, "\"", "\"\"") + '"';
}

std::string list_errors(const std::vector<std::string>& errors) {
  const std::size_t shown = std::min<std::size_t>(errors.size(), 50);
  std::string text = fmt::format("{}", fmt::join(std::span(errors).first(shown), "\n"));
  if (shown < errors.size()) text += fmt::format("\nand {} more", errors.size() - shown);
  return text;
}

}  // namespace dualwake
