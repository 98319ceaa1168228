#include "core/input/openpmd/series.hpp"

#include <algorithm>
#include <map>

#include "core/input/openpmd/file.hpp"

namespace dualwake::openpmd {
namespace {

Object open_root(const std::filesystem::path& path) {
  if (!h5::is_hdf5_file(path)) {
    throw InputError(
        "it is not an HDF5 file; write it as openPMD in HDF5 (see docs/guide/inputs.md)");
  }
  try {
    return {h5::Node::open_file(path), ""};
  } catch (const RunError&) {
    throw InputError("this HDF5 file is damaged, cut short or still being written; copy it again");
  }
}

/// What only describes a file is shown if it is text, and is no fault otherwise.
std::string description(const Object& object, const std::string& name) {
  if (!object.has_attribute(name) || !object.is_text(name)) return {};
  return excerpt(fmt::format("{}", fmt::join(object.texts(name), " ")));
}

}  // namespace

Findings Series::read(const std::filesystem::path& path, std::optional<std::uint64_t> iteration,
                      const std::function<void(Series&)>& action) {
  const std::string file = path.filename().string();
  try {
    Series series(path, iteration);
    action(series);
    if (!series.without_unit_.empty()) {
      series.warn("{}: taken to be in SI units, as the file gives no factor to them",
                  fmt::join(series.without_unit_, ", "));
    }
    for (std::string& warning : series.findings_.warnings) warning.insert(0, file + ": ");
    return std::move(series.findings_);
  } catch (const std::bad_alloc&) {
    throw InputError(file + ": its values do not fit into memory; thin them out");
  } catch (const std::exception& error) {
    throw InputError(fmt::format("{}: {}", file, error.what()));
  }
}

Series::Series(const std::filesystem::path& path, std::optional<std::uint64_t> iteration)
    : path_(path), root_(open_root(path)), iteration_(root_.open(".")) {
  read_version();
  read_extensions();
  iteration_ = find_iteration(iteration);
  if (const auto time = iteration_.number("time")) {
    findings_.facts.back().second +=
        fmt::format(", at {:.6g} s", *time * iteration_.number("timeUnitSI").value_or(1));
  }
}

void Series::read_version() {
  const auto version = root_.text("openPMD");
  if (!version) root_.refuse("it is not an openPMD file: its root has no attribute openPMD");
  const std::string major = version->substr(0, version->find('.'));
  if (major != "1" && major != "2") {
    root_.refuse("its openPMD version is '{}'; write it as version 1.x or 2.x", excerpt(*version));
  }
  for (const char* name : {"fileType", "dataType"}) {
    const std::string type = root_.text(name).value_or("openPMD");
    if (type != "openPMD") root_.refuse("{} is '{}', not openPMD", name, excerpt(type));
  }
  const std::string software(
      trim(description(root_, "software") + " " + description(root_, "softwareVersion")));
  note("format", "openPMD {}{}", excerpt(*version), software.empty() ? "" : ", by " + software);
}

void Series::read_extensions() {
  const std::string key = "openPMDextension";
  if (!root_.has_attribute(key)) return;
  if (root_.is_text(key)) {
    extensions_ = words_of(fmt::format("{}", fmt::join(root_.texts(key), ";")), "; \t\n");
  } else if (const double id = root_.number(key).value_or(0); id != 0) {
    extensions_.push_back(id == 1 ? "ED-PIC" : fmt::format("{:g}", id));
  }
  const std::vector<std::string> known{"BeamPhysics", "ED-PIC", "LaserEnvelope",
                                       "ParticleWeighting", "SpeciesType"};
  for (const std::string& name : extensions_) {
    if (std::ranges::count(known, name) > 0) continue;
    warn("the openPMDextension '{}' is unknown, and what it adds is not read", excerpt(name));
  }
  if (!extensions_.empty()) note("extensions", "{}", fmt::join(extensions_, ", "));
}

Object Series::find_iteration(std::optional<std::uint64_t> wanted) {
  const std::string encoding = root_.text("iterationEncoding").value_or("groupBased");
  if (encoding != "fileBased" && encoding != "groupBased" && encoding != "variableBased") {
    root_.refuse(
        "unknown iterationEncoding '{}'; it must be fileBased, groupBased or variableBased",
        excerpt(encoding));
  }
  const std::string base = root_.text("basePath").value_or("/data/%T/");
  const auto mark = base.find("%T");
  const auto start = mark == std::string::npos ? base.size() : base.rfind('/', mark) + 1;
  const auto end = std::min(base.find('/', start), base.size());
  const Object parent = root_.open(base.substr(0, start));

  std::map<std::uint64_t, std::string> paths;
  for (const std::string& name : parent.children()) {
    const auto number = matched_number(name, base.substr(start, end - start));
    if (number) paths[*number] = name + base.substr(end);
  }
  // In HDF5, a variableBased series holds a single iteration, with no group of its own.
  if (mark == std::string::npos || (encoding == "variableBased" && paths.empty())) {
    const double number = parent.has_attribute("snapshot") ? parent.numbers("snapshot").at(0) : 0;
    paths[static_cast<std::uint64_t>(std::clamp(number, 0.0, 0x1p63))] = ".";
  }
  if (paths.empty()) root_.refuse("it holds no iteration at basePath {}", excerpt(base));
  iterations_ = paths.size();
  const auto chosen = paths.find(wanted.value_or(paths.rbegin()->first));
  const std::string held = iterations_ == 1
                               ? fmt::format("only {}", paths.begin()->first)
                               : fmt::format("{} from {} to {}", iterations_, paths.begin()->first,
                                             paths.rbegin()->first);
  if (chosen == paths.end()) {
    root_.refuse("it holds no iteration {}, but {}", wanted.value_or(0), held);
  }
  number_ = chosen->first;
  note("iteration", "{}{}", number_, iterations_ == 1 ? "" : ", of " + held);
  return parent.open(chosen->second);
}

bool Series::follows(const std::string& extension) const {
  return std::ranges::count(extensions_, extension) > 0;
}

double Series::time_offset(const Object& record) const {
  return record.number("timeOffset").value_or(0) * iteration_.number("timeUnitSI").value_or(1);
}

Object Series::group(const std::string& kind) const {
  const auto path = root_.text(kind + "Path");
  if (!path) root_.refuse("it holds no {0}: its root has no {0}Path", kind);
  try {
    return iteration_.open(*path);
  } catch (const InputError&) {
    iteration_.refuse("it holds no {0} at {0}Path '{1}'{2}", kind, excerpt(*path),
                      iterations_ > 1 ? "; choose another `iteration`" : "");
  }
}

Object Series::choose(const Object& group, const std::string& name, const std::string& key) {
  const auto names = group.children();
  if (names.empty()) group.refuse("it is empty");
  if (!name.empty()) return group.open(name);
  if (names.size() > 1) {
    throw InputError(fmt::format("with `{}`, name one of: {}", key, fmt::join(names, ", ")));
  }
  return group.open(names[0]);
}

void Series::assume_si(const std::string& what) {
  if (std::ranges::count(without_unit_, what) == 0) without_unit_.push_back(what);
}

}  // namespace dualwake::openpmd
