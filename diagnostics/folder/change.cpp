#include "diagnostics/folder/change.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "core/parallel/launcher.hpp"
#include "core/support/errors.hpp"
#include "diagnostics/folder/record.hpp"
#include "diagnostics/folder/writing.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_change(const fs::path& path, std::string_view cause,
                                std::string_view other_ways = {}) {
  throw InputError(
      fmt::format("{} {}; choose another folder with -o{}", path.string(), cause, other_ways));
}

std::string short_file_list(const std::vector<std::string>& names) {
  if (names.size() <= 3) return fmt::format("{}", fmt::join(names, ", "));
  return fmt::format("{} and {} more files", names.front(), names.size() - 1);
}

}  // namespace

FolderChange::FolderChange(fs::path folder, const Claim& claim)
    : folder_(std::move(folder)), files_(folder_contents(folder_, claim)) {}

bool FolderChange::holds_run() const {
  return std::ranges::any_of(files_, &ResultFile::is_result);
}

bool FolderChange::holds_scan() const {
  return !point_folders(folder_).empty() || std::ranges::any_of(files_, [](const ResultFile& file) {
    return file.kind == ResultFile::kOfScan && file.owner != ResultFile::kUser;
  });
}

/// The one rule for a file that has to go.
void FolderChange::clear(const ResultFile& file, const Claim& claim) {
  const fs::path path = folder_ / file.name;
  std::error_code missing;
  if (file.owner == ResultFile::kOwn) {
    deleted_.push_back(file.name);
  } else if (file.owner == ResultFile::kDoubtful) {
    doubtful_.push_back(file.name);
  } else if (file.claimed && fs::equivalent(path, claim.deck, missing)) {
    refuse_change(path, "is your deck, which the results would replace");
  } else if (file.claimed) {
    refuse_change(path,
                  "is in the way: dualwake has no record of it, and never replaces such a file",
                  ", or move it");
  } else if (file.step && claim.last_step >= 0) {
    warnings_.push_back(path.string() + " is not of this run, but is named like its output");
  }
}

/// As `clear`, but our own file stays until it is written again.
void FolderChange::replace_later(const ResultFile& file, const Claim& claim) {
  file.owner == ResultFile::kOwn ? rewritten_.push_back(file.name) : clear(file, claim);
}

void FolderChange::spare_inputs(const Claim& claim) const {
  for (const auto* names : {&deleted_, &rewritten_, &doubtful_, &later_}) {
    for (const std::string& name : *names) {
      if (!claim.inputs.contains(fs::weakly_canonical(folder_ / name))) continue;
      throw InputError(fmt::format(
          "this would replace {}, which the deck reads or the command names; copy it to another "
          "place, or choose another folder with -o",
          (folder_ / name).string()));
    }
  }
}

FolderChange FolderChange::for_start(const fs::path& folder, const Claim& claim, bool force) {
  FolderChange change(folder, claim);
  change.starts_anew_ = true;
  const bool has_results = change.holds_run();
  if (!has_results && change.holds_scan())
    refuse_change(folder,
                  "holds a scan or a study, which even --force does not replace with a run");
  if (has_results && !force) {
    refuse_change(folder, "already holds results",
                  ", go on with --restart, or replace them with --force");
  }
  for (const ResultFile& file : change.files_) {
    if (file.kind == ResultFile::kFigure && !has_results) {
      change.doubtful_.push_back(file.name);  // it has outlived its results, and no --force asks
    } else if (file.kind == ResultFile::kOfRun || file.kind == ResultFile::kFigure ||
               file.claimed) {
      change.clear(file, claim);
    }
  }
  change.spare_inputs(claim);
  return change;
}

FolderChange FolderChange::for_restart(const fs::path& folder, const Claim& claim, RunPoint point,
                                       bool repeats) {
  FolderChange change(folder, claim);
  change.step_ = point.step;
  for (const ResultFile& file : change.files_) {
    if (!point.precedes(file)) continue;
    // A later checkpoint is damaged, or the restart would have taken it.
    const bool comes_again = repeats && file.owner == ResultFile::kOwn;
    if (file.is_checkpoint() || (file.owner != ResultFile::kUser && !comes_again)) {
      change.later_.push_back(file.name);
    } else {
      change.replace_later(file, claim);
    }
  }
  // The history, the tracks and the figures belong with the outputs that they describe.
  const bool branches = !repeats && !change.later_.empty();
  for (const ResultFile& file : change.files_) {
    const bool describes = file.kind == ResultFile::kOfRun || file.kind == ResultFile::kFigure;
    if (file.step || !(describes || file.claimed)) continue;
    if (branches && describes && file.owner != ResultFile::kUser && file.name != "deck.toml") {
      change.later_.push_back(file.name);
    } else if (file.name == "summary.json") {
      change.clear(file, claim);  // or a killed restart would pass for done
    } else if (file.kind != ResultFile::kFigure) {
      change.replace_later(file, claim);
    }
  }
  change.spare_inputs(claim);
  return change;
}

FolderChange FolderChange::for_early_end(const fs::path& folder, RunPoint point) {
  FolderChange change(folder, {});
  change.step_ = point.step;
  for (const ResultFile& file : change.files_) {
    if (point.precedes(file) && file.owner != ResultFile::kUser) change.later_.push_back(file.name);
  }
  return change;
}

FolderChange FolderChange::for_scan(const fs::path& folder, const Claim& claim, bool force) {
  FolderChange change(folder, claim);
  if (change.holds_run() && !change.holds_scan())
    refuse_change(folder, "holds a single run or model, which even --force does not replace");
  for (const ResultFile& file : change.files_) {
    const bool table = file.kind == ResultFile::kOfScan;
    const bool figure =
        file.name.starts_with("figures/scan") || file.name.starts_with("figures/convergence");
    if (file.claimed) {
      change.replace_later(file, claim);
    } else if (force && (table || figure)) {
      change.clear(file, claim);
    } else if (table && file.owner != ResultFile::kUser) {
      refuse_change(folder, fmt::format("holds {}, of another command", file.name),
                    ", or replace its results with --force");
    }
  }
  change.spare_inputs(claim);
  return change;
}

std::vector<std::string> FolderChange::make() const {
  if (!FileRecord::exists(folder_)) FileRecord::create(folder_, {});
  delete_files();
  std::vector<std::string> notes = warnings_;
  if (!later_.empty()) {
    const fs::path place = set_aside(folder_, later_);
    std::error_code missing;
    fs::copy_file(folder_ / "deck.toml", place / "deck.toml", missing);
    notes.push_back(fmt::format("set aside in {}, as results from after step {}: {}",
                                place.string(), step_, short_file_list(later_)));
  }
  if (!doubtful_.empty()) {
    notes.push_back(fmt::format("set aside in {}, as they may not be as dualwake wrote them: {}",
                                set_aside(folder_, doubtful_).string(),
                                short_file_list(doubtful_)));
  }
  remove_emptied_subfolders();
  if (starts_anew_) start_record();
  return notes;
}

void FolderChange::delete_files() const {
  // The summary goes first and the deck last: if this is cut short, what is left must not pass for
  // done, and must still say what it is.
  std::vector<std::string> names = deleted_;
  std::ranges::stable_sort(names, {}, [](const std::string& name) {
    return name == "summary.json" ? 0 : 1 + static_cast<int>(name == "deck.toml");
  });
  for (const std::string& name : names) fs::remove(folder_ / name);
}

void FolderChange::remove_emptied_subfolders() const {
  for (const ResultFile& file : files_) {
    const fs::path part = fs::path(file.name).parent_path();
    std::error_code not_empty;
    if (!part.empty() && !fs::is_symlink(folder_ / part)) fs::remove(folder_ / part, not_empty);
  }
}

void FolderChange::start_record() const {
  std::vector<std::string> kept;  // such as the log of a scan's point
  for (const ResultFile& file : files_) {
    if (file.owner == ResultFile::kOwn && is_plain_file(folder_ / file.name))
      kept.push_back(file.name);
  }
  for (const char* name : {"inputs.json", "figures", "job"})
    fs::remove(folder_ / kRecordFolder / name);
  FileRecord::create(folder_, kept);
  // tools/slurm.sh replaces results only if its own job began them.
  if (!slurm_job().empty()) write_text(folder_ / kRecordFolder / "job", slurm_job() + "\n");
}

void remove_record(const fs::path& folder) {
  std::error_code not_empty;
  for (const char* name : {"files", "figures", "inputs.json", "job", ""})
    fs::remove(folder / kRecordFolder / name, not_empty);
}

}  // namespace dualwake
