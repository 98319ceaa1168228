#include "tools/run/inputs.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <string_view>
#include <system_error>
#include <utility>

#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "diagnostics/checkpoint/older_keys.hpp"
#include "diagnostics/common/file_record.hpp"
#include "diagnostics/common/files.hpp"
#include "diagnostics/recorder.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

constexpr int kInputsFormat = 1;

uLong add_to_checksum(uLong checksum, std::string_view text) {
  return crc32_z(checksum, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

std::string print_of(const std::vector<std::string>& texts) {
  uLong checksum = 0;
  for (const std::string& text : texts)
    checksum = add_to_checksum(checksum, fmt::format("{}:{}", text.size(), text));
  return fmt::format("{:08x}", checksum);
}

std::string print_of_file(const fs::path& path) {
  std::error_code missing;
  if (!fs::is_regular_file(path, missing)) return "none";
  std::ifstream file(path, std::ios::binary);
  std::string block(1U << 16U, 0);
  uLong checksum = 0;
  while (file) {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    checksum = add_to_checksum(checksum, {block.data(), static_cast<std::size_t>(file.gcount())});
  }
  return fmt::format("{:08x}", checksum);
}

/// The time of change counts too, since a file that is moved into place keeps an old date.
bool touched_since(const fs::path& path, const fs::path& reference) {
  struct stat file {};
  struct stat before {};
  if (stat(path.c_str(), &file) != 0 || stat(reference.c_str(), &before) != 0) return true;
  const auto time = [](const timespec& at) { return std::pair(at.tv_sec, at.tv_nsec); };
#ifdef __APPLE__
  return std::max(time(file.st_mtimespec), time(file.st_ctimespec)) > time(before.st_mtimespec);
#else
  return std::max(time(file.st_mtim), time(file.st_ctim)) > time(before.st_mtim);
#endif
}

bool checkpoint_agrees(const fs::path& folder, const Setup& setup) {
  try {
    std::vector<std::string> notes;
    Checkpoint::find(folder, setup.deck, setup.physics, {}, notes);
    return true;
  } catch (const InputError&) {
    return false;
  }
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

void write_inputs(const fs::path& folder, const std::string& command, const Inputs& inputs) {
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

std::string other_inputs(const fs::path& folder, const Setup& setup, const Inputs& inputs) {
  const auto recorded = read_inputs(folder);
  if (recorded && recorded->settings == inputs.settings) return {};

  // Reading the stored deck fills in the keys that were added since it was written.
  const fs::path deck = folder / "deck.toml";
  Settings stored = recorded ? with_older_values(recorded->settings, inputs.settings) : Settings();
  std::vector<fs::path> files;
  try {
    Document document = Document::from_file(deck, {});
    // It was written in full, so any key that it lacks had its older value.
    document.older_value = older_values({{"time.courant", ""}});
    load_setup(document, 1);
    stored.insert(document.settings.begin(), document.settings.end());
    files = document.input_files;
  } catch (const InputError& error) {
    if (!recorded) return fmt::format("its deck cannot be read: {}", error.what());
  }
  std::string difference = settings_difference(stored, inputs.settings);
  if (recorded || !difference.empty()) return difference;

  // Without a record, only a checkpoint or the dates can tell what the files held.
  for (const fs::path& file : files) {
    if (!touched_since(file, deck)) continue;
    if (checkpoint_agrees(folder, setup)) break;
    return fmt::format(
        "{} has been changed or copied since, and the folder has no record of what it held; if it "
        "is the same, say so with: touch {}",
        file.string(), shell_word(deck));
  }
  return {};
}

}  // namespace dualwake
