#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

#include "core/io/kept_readings.hpp"
#include "core/parse/table.hpp"
#include "core/support/errors.hpp"
#include "core/support/spelling.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

std::string fingerprint(const std::filesystem::path& path) {
  uLong checksum = 0;
  std::ifstream file(path, std::ios::binary);
  std::string block(std::size_t{1} << 16U, 0);
  while (file) {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(block.data()), file.gcount());
  }
  return fmt::format("a file with checksum {:08x}", checksum);
}

}  // namespace

void Value::fault(const std::string& message) const {
  if (node_ == nullptr) return;
  document_->errors.push_back(
      fmt::format("{}: {}: {}", document_->origin(key_, *node_), key_, message));
}

void Value::warn(const std::string& message) const {
  if (node_ == nullptr) return;
  document_->warnings.push_back(
      fmt::format("{}: {}: {}", document_->origin(key_, *node_), key_, message));
}

void Value::understood(Facts facts) const {
  if (is_text()) document_->readings.push_back({key_, node_->ref<std::string>(), std::move(facts)});
}

void Value::understood_table(Findings findings) const {
  for (const std::string& warning : findings.warnings) {
    warn(fmt::format("{}, {}", node_->ref<std::string>(), warning));
  }
  understood(std::move(findings.facts));
}

void Value::attempt(const std::function<void()>& action) const {
  if (node_ == nullptr) return;
  try {
    action();
  } catch (const InputError& error) {
    fault(error.what());
  }
}

std::string Value::as_typed() const {
  if (node_ == nullptr) return {};
  if (node_->is_table()) return "a table";
  if (node_->is_array()) return "a list";
  if (node_->is_floating_point()) return fmt::format("{}", node_->ref<double>());
  std::ostringstream stream;
  node_->visit([&](const auto& value) { stream << value; });
  return excerpt(stream.str());
}

std::optional<double> Value::plain_number() const {
  if (node_ == nullptr) return {};
  if (node_->is_string()) return parse_number(node_->ref<std::string>());
  if (node_->is_integer()) return static_cast<double>(node_->ref<std::int64_t>());
  if (node_->is_floating_point() && std::isfinite(node_->ref<double>())) {
    return node_->ref<double>();
  }
  return {};
}

bool Value::is_number() const {
  return plain_number().has_value();
}

double Value::bounded(std::optional<double> value, Bounds bounds) const {
  const double harmless = std::clamp(1.0, bounds.low, bounds.high);
  if (!value) return harmless;
  if (*value < bounds.low || (bounds.low_excluded && *value == bounds.low)) {
    fault("must be {} {:g}, found {}", bounds.low_excluded ? "above" : "at least", bounds.low,
          as_typed());
    return harmless;
  }
  if (*value > bounds.high) {
    fault("must be at most {:g}, found {}", bounds.high, as_typed());
    return harmless;
  }
  document_->settings[key_] = fmt::format("{:.14g}", *value + 0.0);
  return *value;
}

double Value::number(Bounds bounds) const {
  const auto value = plain_number();
  if (!value) fault("expected a finite number without a unit, found " + as_typed());
  return bounded(value, bounds);
}

double Value::quantity(Dimension dimension, Bounds bounds) const {
  std::optional<double> value;
  attempt([&] {
    value = parse_quantity(is_text() ? node_->ref<std::string>() : as_typed(), dimension,
                           document_->reference_density);
  });
  return bounded(value, bounds);
}

std::int64_t Value::integer(std::int64_t low, std::int64_t high) const {
  const auto value = plain_number();
  if (!value || *value != std::floor(*value)) {
    fault("expected a whole number, found " + as_typed());
    return low;
  }
  if (*value < static_cast<double>(low) || *value > static_cast<double>(high)) {
    fault("{} is outside the limits, {} to {}", as_typed(), low, high);
    return low;
  }
  const auto whole = node_->is_integer() ? node_->ref<std::int64_t>() : std::llround(*value);
  document_->settings[key_] = std::to_string(whole);
  return whole;
}

bool Value::flag() const {
  if (is_text()) return choice({"false", "true"}) == 1;
  if (node_ == nullptr || !node_->is_boolean()) {
    fault("expected true or false, found " + as_typed());
    return false;
  }
  document_->settings[key_] = as_typed();
  return node_->ref<bool>();
}

std::string Value::text() const {
  if (!is_text() && !is_number()) {
    fault("expected text in quotes, found " + as_typed());
    return {};
  }
  return document_->settings[key_] = is_text() ? node_->ref<std::string>() : as_typed();
}

int Value::name_among(const std::vector<std::string>& names, std::string_view kind) const {
  const std::string name = text();
  if (!is_text() && !is_number()) return -1;
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, lower_case(trim(name)), lower_case);
  if (found == names.end()) {
    fault("unknown {} '{}'{}", kind, excerpt(name), suggestion(name, names));
    return -1;
  }
  document_->settings[key_] = *found;
  return static_cast<int>(found - names.begin());
}

int Value::choice(const std::vector<std::string>& options) const {
  return std::max(0, name_among(options, "value"));
}

std::vector<Value> Value::items(std::size_t length) const {
  if (!is_list() || (length > 0 && node_->as_array()->size() != length)) {
    fault(length > 0 ? fmt::format("expected a list of {} values", length)
                     : "expected a list in [brackets], found " + as_typed());
    return {length, Value(*document_, nullptr, key_)};
  }
  std::vector<Value> values;
  for (auto& item : *node_->as_array()) {
    values.emplace_back(*document_, &item, fmt::format("{}[{}]", key_, values.size()));
  }
  return values;
}

void Value::table(const std::function<void(Table&)>& read) const {
  if (!is_table()) {
    fault("expected a table, found " + as_typed());
    return;
  }
  Table table(*document_, *node_->as_table(), key_);
  read(table);
  table.report_unknown_keys();
}

void Value::file(
    const std::function<void(const std::filesystem::path&)>& read,
    const std::function<std::filesystem::path(const std::filesystem::path&)>& locate) const {
  const std::string name = text();
  if (!is_text()) return;
  attempt([&] {
    std::error_code error;
    const auto named = document_->path().parent_path() / name;
    const auto path = std::filesystem::canonical(locate ? locate(named) : named, error);
    if (error || !std::filesystem::is_regular_file(path)) {
      throw InputError(fmt::format("there is no file '{}' (paths are relative to the deck)", name));
    }
    read(path);
    // The resolved deck lives in another folder, and a restart compares contents, not names.
    node_->ref<std::string>() = path.string();
    document_->settings[key_] = read_once(path, "checksum", [&] { return fingerprint(path); });
    document_->input_files.push_back(path);
  });
}

}  // namespace dualwake
