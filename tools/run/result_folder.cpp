#include "tools/run/result_folder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "core/support/errors.hpp"
#include "diagnostics/common/file_record.hpp"
#include "diagnostics/common/files.hpp"
#include "tools/run/folder_lock.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

bool is_same_file(const fs::path& one, const fs::path& other) {
  std::error_code missing;
  return fs::equivalent(one, other, missing);
}

bool holds_scan(const fs::path& folder, const std::vector<ResultFile>& files) {
  return !point_folders(folder).empty() || std::ranges::any_of(files, [](const ResultFile& file) {
    return file.kind == ResultFile::kOfScan && file.owner != ResultFile::kUser;
  });
}

std::string short_list(const std::vector<std::string>& names) {
  if (names.size() <= 3) return fmt::format("{}", fmt::join(names, ", "));
  return fmt::format("{} and {} more files", names.front(), names.size() - 1);
}

}  // namespace

Claim claim_of(const Setup& setup, const fs::path& deck) {
  Claim claim{{"deck.toml", "summary.json", "history.csv"},
              std::max(setup.plan.steps, computed_plan(setup.plan).steps),
              deck,
              {setup.deck.input_files.begin(), setup.deck.input_files.end()}};
  for (const Species& species : setup.deck.species) {
    if (species.track) claim.names.emplace_back("tracks.h5");
    if (species.radiation) claim.names.emplace_back("radiation.h5");
  }
  return claim;
}

FolderChange::FolderChange(fs::path folder)
    : folder_(std::move(folder)), files_(folder_contents(folder_)) {}

void FolderChange::discard(const ResultFile& file) {
  if (file.owner == ResultFile::kOwn) deleted_.push_back(file.name);
  if (file.owner == ResultFile::kChanged) changed_.push_back(file.name);
}

void FolderChange::respect(const ResultFile& file, const Claim& claim) {
  const fs::path path = folder_ / file.name;
  if (file.step ? *file.step > claim.last_step : std::ranges::count(claim.names, file.name) == 0) {
    if (file.step && claim.last_step >= 0)
      warnings_.push_back(path.string() + " is not of this run, but is named like its output");
    return;
  }
  if (is_same_file(path, claim.deck)) {
    throw InputError(fmt::format(
        "the results would replace your deck, {}; choose another folder with -o", path.string()));
  }
  throw InputError(fmt::format(
      "{} is in the way: dualwake did not write it, and never replaces such a file; move it, or "
      "choose another folder with -o",
      path.string()));
}

void FolderChange::spare_inputs(const Claim& claim) const {
  for (const auto* names : {&deleted_, &rewritten_, &changed_, &later_}) {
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
  FolderChange change(folder);
  change.starts_anew_ = true;
  const bool has_results = std::ranges::any_of(change.files_, &ResultFile::is_result);
  if (!has_results && holds_scan(folder, change.files_)) {
    throw InputError(
        fmt::format("{} holds a scan or a study, which even --force does not replace with other "
                    "results; choose another "
                    "folder with -o",
                    folder.string()));
  }
  if (has_results && !force) {
    throw InputError(
        fmt::format("{} already holds results; choose another folder with -o, go on with "
                    "--restart, or replace them with --force",
                    folder.string()));
  }
  for (const ResultFile& file : change.files_) {
    if (file.kind == ResultFile::kOfScan || file.kind == ResultFile::kLog) continue;
    if (file.owner == ResultFile::kUser) {
      change.respect(file, claim);
    } else if (has_results || file.kind == ResultFile::kPartial) {
      change.discard(file);
    } else if (file.owner == ResultFile::kOwn) {
      change.changed_.push_back(file.name);  // a figure that has outlived its results
    }
  }
  change.spare_inputs(claim);
  return change;
}

void FolderChange::keep_for_later(RunPoint point, bool repeats) {
  step_ = point.step;
  for (const ResultFile& file : files_) {
    if (!point.precedes(file)) continue;
    // A later checkpoint is damaged, or the restart would have taken it.
    if (file.owner == ResultFile::kUser && !file.is_checkpoint()) continue;
    (repeats && file.owner == ResultFile::kOwn && !file.is_checkpoint() ? rewritten_ : later_)
        .push_back(file.name);
  }
}

FolderChange FolderChange::for_restart(const fs::path& folder, const Claim& claim, RunPoint point,
                                       bool repeats) {
  FolderChange change(folder);
  change.keep_for_later(point, repeats);
  // The history, the tracks and the figures belong with the outputs that they describe.
  const bool branches = !repeats && !change.later_.empty();
  for (const ResultFile& file : change.files_) {
    if (file.kind == ResultFile::kOfScan || file.kind == ResultFile::kLog) continue;
    if (file.owner == ResultFile::kUser) {
      if (!file.step || (point.precedes(file) && std::ranges::count(change.later_, file.name) == 0))
        change.respect(file, claim);
    } else if (file.step || (file.kind == ResultFile::kFigure && !branches)) {
      continue;
    } else if (branches && file.kind != ResultFile::kPartial && file.name != "deck.toml") {
      change.later_.push_back(file.name);
    } else if (file.owner == ResultFile::kChanged || file.kind == ResultFile::kPartial ||
               file.name == "summary.json") {
      change.discard(file);
    } else {
      change.rewritten_.push_back(file.name);
    }
  }
  change.spare_inputs(claim);
  return change;
}

FolderChange FolderChange::for_early_end(const fs::path& folder, RunPoint point) {
  FolderChange change(folder);
  change.keep_for_later(point, false);
  return change;
}

FolderChange FolderChange::for_scan(const fs::path& folder, const Claim& claim, bool force,
                                    bool alone) {
  FolderChange change(folder);
  if (std::ranges::any_of(change.files_, &ResultFile::is_result) &&
      !holds_scan(folder, change.files_)) {
    throw InputError(fmt::format(
        "{} holds a single run or model, which even --force does not replace with a scan; choose "
        "another folder with -o",
        folder.string()));
  }
  for (const ResultFile& file : change.files_) {
    const bool table = file.kind == ResultFile::kOfScan;
    const bool claimed = std::ranges::count(claim.names, file.name) > 0;
    const bool figure =
        file.name.starts_with("figures/scan") || file.name.starts_with("figures/convergence");
    if (table && file.owner != ResultFile::kUser && !claimed && !force) {
      throw InputError(fmt::format(
          "{} holds {}, of another command; choose another folder with -o, or replace its results "
          "with --force",
          folder.string(), file.name));
    }
    if (table && file.owner == ResultFile::kUser) {
      change.respect(file, claim);
    } else if (table && file.owner == ResultFile::kOwn && claimed) {
      change.rewritten_.push_back(file.name);
    } else if (table || (force && figure) || (alone && file.kind == ResultFile::kPartial)) {
      change.discard(file);
    }
  }
  change.spare_inputs(claim);
  return change;
}

FolderChange FolderChange::for_log(const fs::path& folder, const Claim& claim, bool force) {
  FolderChange change(folder);
  for (const ResultFile& file : change.files_) {
    if (file.kind != ResultFile::kLog) continue;
    if (file.owner == ResultFile::kUser) change.respect(file, claim);
    if (force || file.owner == ResultFile::kChanged) change.discard(file);
  }
  return change;
}

std::vector<std::string> FolderChange::make() const {
  if (!FileRecord::exists(folder_)) {
    std::vector<std::string> own;
    for (const ResultFile& file : files_) {
      if (file.owner == ResultFile::kOwn && std::ranges::count(deleted_, file.name) == 0)
        own.push_back(file.name);
    }
    FileRecord::create(folder_, own);
  }
  // If this is cut short, what is left must pass neither for done nor for restartable.
  std::vector<std::string> deleted = deleted_;
  std::ranges::stable_sort(deleted, {}, [](const std::string& name) {
    return name == "summary.json" ? 0 : 1 + static_cast<int>(name == "deck.toml");
  });
  for (const std::string& name : deleted) fs::remove(folder_ / name);

  std::vector<std::string> notes = warnings_;
  if (!later_.empty()) {
    const fs::path place = set_aside(folder_, later_);
    std::error_code missing;
    fs::copy_file(folder_ / "deck.toml", place / "deck.toml", missing);
    notes.push_back(fmt::format("set aside in {}, as results from after step {}: {}",
                                place.string(), step_, short_list(later_)));
  }
  if (!changed_.empty()) {
    notes.push_back(fmt::format("set aside in {}, as they may not be as dualwake wrote them: {}",
                                set_aside(folder_, changed_).string(), short_list(changed_)));
  }
  for (const std::string& name : deleted) {
    const fs::path part = fs::path(name).parent_path();
    std::error_code not_empty;
    if (!part.empty() && !fs::is_symlink(folder_ / part)) fs::remove(folder_ / part, not_empty);
  }
  if (starts_anew_) {
    const FileRecord record(folder_);
    std::vector<std::string> kept;
    for (const ResultFile& file : files_) {
      if (record.is_own(file.name)) kept.push_back(file.name);
    }
    for (const char* name : {"inputs.json", "figures", "job"})
      fs::remove(folder_ / kRecordFolder / name);
    FileRecord::create(folder_, kept);
    // tools/slurm.sh replaces results only if its own job began them.
    if (!slurm_job().empty()) write_text(folder_ / kRecordFolder / "job", slurm_job() + "\n");
  }
  return notes;
}

void remove_record(const fs::path& folder) {
  std::error_code not_empty;
  for (const char* name : {"files", "figures", "inputs.json", "job", ""})
    fs::remove(folder / kRecordFolder / name, not_empty);
}

void write_origin(const fs::path& folder, const std::string& command, const std::string& resolved,
                  const Inputs& inputs) {
  write_text(folder / "deck.toml", resolved);
  write_inputs(folder, command, inputs);
}

}  // namespace dualwake
