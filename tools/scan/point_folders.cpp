#include "tools/scan/point_folders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <system_error>
#include <utility>

#include "core/io/kept_readings.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "diagnostics/checkpoint/older_keys.hpp"
#include "diagnostics/folder/record.hpp"
#include "diagnostics/folder/writing.hpp"
#include "tools/run/run.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostPointErrors = 20;

/// How the inputs of the run in a folder differ from these; empty if they do not.
std::string other_inputs(const fs::path& folder, const Inputs& inputs) {
  const auto recorded = read_inputs(folder);
  if (recorded && recorded->settings == inputs.settings) return {};

  // Reading the stored deck fills in the keys that were added since it was written.
  Settings stored = recorded ? with_older_values(recorded->settings, inputs.settings) : Settings();
  try {
    Document document = Document::from_file(folder / "deck.toml", {});
    // It was written in full, so any key that it lacks had its older value.
    document.older_value = older_values({{"time.courant", ""}});
    load_setup(document, 1);
    stored.insert(document.settings.begin(), document.settings.end());
  } catch (const InputError& error) {
    if (!recorded) return fmt::format("its deck cannot be read: {}", error.what());
  }
  std::string difference = settings_difference(stored, inputs.settings);
  if (recorded || !difference.empty() || inputs.files.empty()) return difference;
  return fmt::format("the folder has no record of what {} held", inputs.files.front().string());
}

void refuse_difference(const fs::path& folder, const std::string& difference) {
  if (difference.empty()) return;
  throw InputError(
      fmt::format("{} holds results of other settings or input files ({}); choose another folder "
                  "with -o, or replace them with --force",
                  folder.string(), difference));
}

/// The step of the newest checkpoint that dualwake wrote.
std::optional<std::int64_t> step_to_resume(const fs::path& folder) {
  std::optional<std::int64_t> newest;
  for (const ResultFile& file : folder_contents(folder)) {
    if (file.is_checkpoint() && file.is_result()) newest = std::max(newest, file.step);
  }
  return newest;
}

void make_and_tell(const FolderChange& change) {
  for (const auto& note : change.make()) print_warning(note);
}

}  // namespace

PointFolders::PointFolders(const Batch& batch) : batch_(batch) {
  const KeptReadings kept;
  claim_.deck = batch.deck;
  note_possible_inputs();
  std::vector<std::string> errors;
  std::vector<std::string> warnings;
  // A task of an array looks at the other points too, since it writes them into the table.
  for (const bool wanted : {true, false}) {
    for (std::size_t i = 0; i < batch.points.size() && errors.size() < kMostPointErrors; ++i) {
      if (is_wanted(i) != wanted) continue;
      try {
        if (wanted) validate(i, warnings);
        if (!wanted && !batch.force) refuse_difference(batch.folder_of(i), other_inputs_in(i));
      } catch (const InputError& error) {
        errors.push_back(fmt::format("{}: {}", batch.label_of(i), error.what()));
      }
    }
    if (!errors.empty()) throw InputError(list_errors(errors));
  }
  for (const auto& [number, folder] : point_folders(batch.directory)) {
    if (number >= batch.points.size() && folder == batch.folder_of(number))
      surplus_.push_back(number);
  }
  check_changes();
  if (batch.is_round) return;
  if (!surplus_.empty() && (!batch.force || batch.index)) {
    warnings.push_back(
        fmt::format("{} folder(s) from {} on are of an earlier, longer scan, and {} "
                    "leaves them out",
                    surplus_.size(), batch.folder_of(surplus_.front()).string(), batch.table_name));
  }
  for (const auto& warning : warnings) print_warning(warning);
}

bool PointFolders::is_wanted(std::size_t point) const {
  return !batch_.index || std::cmp_equal(point, *batch_.index);
}

/// A task of an array reads its own point only, but any value of another may name a file.
void PointFolders::note_possible_inputs() {
  std::vector<fs::path> paths = batch_.other_inputs;
  paths.push_back(batch_.deck);
  if (batch_.index) {
    std::set<std::string> values;
    for (const auto& point : batch_.points) {
      for (const auto& assignment : point) values.insert(split_assignment(assignment).second);
    }
    for (const std::string& value : values)
      paths.push_back(batch_.deck.parent_path() / replace_all(value, "\"", ""));
  }
  for (const fs::path& path : paths) {
    std::error_code missing;
    if (fs::path found = fs::canonical(path, missing); !missing)
      claim_.inputs.insert(std::move(found));
  }
}

void PointFolders::validate(std::size_t point, std::vector<std::string>& warnings) {
  const fs::path folder = batch_.folder_of(point);
  const auto overrides = batch_.overrides_of(point);
  Document document = Document::from_file(batch_.deck, overrides);
  const Setup setup = load_setup(document, 1);
  if (const auto shortage = memory_shortage(setup, {}); !shortage.empty())
    throw InputError(shortage);
  largest_memory_ = std::max(largest_memory_, setup.memory.bytes());
  for (const auto& warning : setup.warnings) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
  const Inputs inputs = inputs_of(document, overrides, prints_);
  if (!batch_.force && has_been_run(folder))
    refuse_difference(folder, other_inputs(folder, inputs));
  Claim claim = claim_of(setup, batch_.deck);
  claim_.inputs.merge(claim.inputs);
  claim.inputs.clear();
  if (batch_.force || !has_been_run(folder) || read_summary(folder)["status"] != "done")
    unfinished_[point] = {std::move(claim), inputs.fingerprint()};
}

std::string PointFolders::other_inputs_in(std::size_t point) {
  const fs::path folder = batch_.folder_of(point);
  if (!has_been_run(folder)) return {};
  const auto overrides = batch_.overrides_of(point);
  const auto stored = read_inputs(folder);
  const auto is_input = [&](const fs::path& file) { return claim_.inputs.contains(file); };
  if (stored && std::ranges::all_of(stored->files, is_input) &&
      stored->source == prints_.of(batch_.deck, overrides, stored->files))
    return {};
  try {
    Document document = Document::from_file(batch_.deck, overrides);
    load_setup(document, 1);
    return other_inputs(folder, inputs_of(document, overrides, prints_));
  } catch (const InputError& error) {
    return error.what();
  }
}

const Claim& PointFolders::claim_for(std::size_t point) {
  const auto found = unfinished_.find(point);
  const Claim own = found == unfinished_.end() ? Claim() : found->second.claim;
  claim_.names = own.names;
  claim_.names.emplace_back("log.txt");
  claim_.last_step = own.last_step;
  return claim_;
}

const Claim& PointFolders::claim_for_table() {
  claim_.names = batch_.other_names;
  claim_.names.push_back(batch_.table_name);
  claim_.last_step = -1;
  return claim_;
}

std::vector<std::size_t> PointFolders::unfinished() const {
  std::vector<std::size_t> points;
  points.reserve(unfinished_.size());
  for (const auto& [point, unused] : unfinished_) points.push_back(point);
  return points;
}

std::vector<std::size_t> PointFolders::folders_to_clear() const {
  if (!batch_.force) return {};
  std::vector<std::size_t> points = unfinished();
  if (!batch_.index) points.insert(points.end(), surplus_.begin(), surplus_.end());
  std::erase_if(points, [&](std::size_t i) { return !fs::exists(batch_.folder_of(i)); });
  return points;
}

void PointFolders::check_changes() {
  FolderChange::for_scan(batch_.directory, claim_for_table(), batch_.force);
  for (const std::size_t point : batch_.force ? folders_to_clear() : unfinished()) {
    const fs::path folder = batch_.folder_of(point);
    if (!fs::exists(folder)) continue;
    if (!fs::is_directory(folder) ||
        (batch_.force && fs::is_symlink(folder) && has_been_run(folder))) {
      throw InputError(
          fmt::format("{} is in the way: it is a file, or a link to results that may be another "
                      "run's; move it, or choose another folder with -o",
                      folder.string()));
    }
    const Claim& claim = claim_for(point);
    if (const auto step = batch_.force ? std::nullopt : step_to_resume(folder)) {
      FolderChange::for_restart(folder, claim, {*step, *step}, true);
    } else {
      // Without a deck, nothing tells whose results these are.
      FolderChange::for_start(folder, claim, batch_.force || has_been_run(folder));
    }
  }
}

void PointFolders::clear(const FolderLock& lock) {
  const FolderLock::Turn turn(lock);
  make_and_tell(FolderChange::for_scan(batch_.directory, claim_for_table(), batch_.force));
  for (const std::size_t point : folders_to_clear()) {
    const fs::path folder = batch_.folder_of(point);
    {
      const FolderLock own(folder);
      make_and_tell(FolderChange::for_start(folder, claim_for(point), true));
      remove_record(folder);
    }
    std::error_code not_empty;
    if (point >= batch_.points.size() && !fs::is_symlink(folder)) fs::remove(folder, not_empty);
  }
}

std::vector<std::string> PointFolders::open(std::size_t point) {
  const fs::path folder = batch_.folder_of(point);
  const FolderLock lock(folder);
  if (!FileRecord::exists(folder)) FileRecord::create(folder, {});
  if (FileRecord(folder, "log.txt").is_own("log.txt")) {
    FileRecord::add(folder, "log.txt", folder / "log.txt");  // it grows again
  } else {
    write_text(folder / "log.txt", fmt::format("dualwake: {}\n", batch_.label_of(point)));
  }
  return {step_to_resume(folder) ? "--restart" : "--force",
          "--inputs=" + unfinished_.at(point).fingerprint};
}

void PointFolders::close(std::size_t point) const {
  FileRecord::seal(batch_.folder_of(point), "log.txt");
}

Json PointFolders::summary(std::size_t point) {
  const fs::path folder = batch_.folder_of(point);
  const bool belongs = is_wanted(point) || (has_been_run(folder) && other_inputs_in(point).empty());
  return belongs ? read_summary(folder) : Json{{"status", "pending"}};
}

}  // namespace dualwake
