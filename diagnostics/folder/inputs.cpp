#include "diagnostics/folder/inputs.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <system_error>

#include "core/support/text.hpp"
#include "diagnostics/folder/record.hpp"
#include "diagnostics/folder/writing.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

constexpr int kInputsFormat = 1;

std::string print_of(const std::vector<std::string>& texts) {
  std::string all;
  for (const std::string& text : texts) all += fmt::format("{}:{}", text.size(), text);
  return fmt::format("{:08x}", crc32_z(0, reinterpret_cast<const Bytef*>(all.data()), all.size()));
}

std::string print_of_file(const fs::path& path) {
  std::error_code missing;
  const std::uint64_t size = fs::file_size(path, missing);
  return missing ? "none" : fmt::format("{:08x}", file_checksum(path, path, size));
}

}  // namespace

std::string Inputs::fingerprint() const {
  std::vector<std::string> texts;
  for (const auto& [key, value] : settings) texts.insert(texts.end(), {key, value});
  return print_of(texts);
}

const std::string& SourcePrints::of_file(const fs::path& path) {
  if (!known_.contains(path)) known_[path] = print_of_file(path);
  return known_[path];
}

std::string SourcePrints::of(const fs::path& deck, const std::vector<std::string>& overrides,
                             const std::vector<fs::path>& files) {
  // The deck's place counts, since the paths in it start from there.
  std::error_code missing;
  std::vector<std::string> texts{fs::canonical(fs::absolute(deck).parent_path(), missing),
                                 of_file(deck)};
  texts.insert(texts.end(), overrides.begin(), overrides.end());
  for (const fs::path& file : files) texts.push_back(of_file(file));
  return print_of(texts);
}

Inputs inputs_of(const Document& document, const std::vector<std::string>& overrides,
                 SourcePrints& prints) {
  return {document.settings, document.input_files,
          prints.of(document.path(), overrides, document.input_files)};
}

void write_origin(const fs::path& folder, const std::string& command, const std::string& resolved,
                  const Inputs& inputs) {
  write_text(folder / "deck.toml", resolved);
  // A sorted object, since the ordered one takes linear time for each key.
  const nlohmann::json record{
      {"format", kInputsFormat},
      {"command", command},
      {"deck", print_of_file(folder / "deck.toml")},
      {"source", inputs.source},
      {"files", std::vector<std::string>(inputs.files.begin(), inputs.files.end())},
      {"settings", inputs.settings}};
  write_text(folder / kRecordFolder / "inputs.json",
             record.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

std::optional<Inputs> read_inputs(const fs::path& folder) {
  try {
    const auto record =
        nlohmann::json::parse(std::ifstream(folder / kRecordFolder / "inputs.json"));
    if (record.at("format") != kInputsFormat ||
        record.at("deck") != print_of_file(folder / "deck.toml"))
      return {};
    const auto files = record.at("files").get<std::vector<std::string>>();
    return Inputs{record.at("settings").get<Settings>(),
                  {files.begin(), files.end()},
                  record.at("source").get<std::string>()};
  } catch (const nlohmann::json::exception&) {
    return {};
  }
}

std::string settings_difference(const Settings& stored, const Settings& present) {
  constexpr std::size_t kShown = 3;
  Settings all = present;
  all.insert(stored.begin(), stored.end());
  std::vector<std::string> changes;
  for (const auto& [key, unused] : all) {
    const std::string before = stored.contains(key) ? stored.at(key) : "not set";
    const std::string now = present.contains(key) ? present.at(key) : "not set";
    if (before != now && changes.size() < kShown)
      changes.push_back(
          fmt::format("{} was {}, and is now {}", key, excerpt(before), excerpt(now)));
  }
  return fmt::format("{}", fmt::join(changes, "; "));
}

}  // namespace dualwake
