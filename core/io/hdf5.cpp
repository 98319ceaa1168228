#include "core/io/hdf5.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <functional>
#include <numeric>
#include <optional>

#include "core/support/errors.hpp"

namespace dualwake::h5 {
namespace {

void start_library() {
  [[maybe_unused]] static const bool started = [] {
    H5dont_atexit();  // its exit handler crashes on a file that could not be closed
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return true;
  }();
  errno = 0;
}

/// Whether the last call failed on a part of the file whose version this library does not know.
/// HDF5 says so only in the text of an inner error.
bool met_later_format() {
  bool met = false;
  const auto look = [](unsigned /*depth*/, const H5E_error2_t* error, void* found) -> herr_t {
    if (error->desc != nullptr && std::strstr(error->desc, "bad version number") != nullptr)
      *static_cast<bool*>(found) = true;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, look, &met);
  return met;
}

void check(std::int64_t status, const std::string& action) {
  if (status >= 0) return;
  const int cause = errno;
  if (met_later_format()) {
    throw RunError(fmt::format(
        "cannot {}: unless it is damaged, it needs a newer HDF5 than this build's "
        "{}.{}.{}; build with one, or convert the file with h5py as in docs/guide/inputs.md",
        action, H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE));
  }
  const bool telling = cause == ENOSPC || cause == EDQUOT || cause == EACCES || cause == EFBIG ||
                       cause == EROFS || cause == EIO;
  throw RunError(fmt::format("cannot {}{}{}", action, telling ? ": " : "",
                             telling ? std::strerror(cause) : ""));
}

Id make_space(const Shape& shape) {
  return {shape.empty() ? H5Screate(H5S_SCALAR)
                        : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
          "describe an array"};
}

Id copy_type(hid_t type) {
  return {H5Tcopy(type), "describe a type"};
}

Id string_type(std::size_t size) {
  Id type = copy_type(H5T_C_S1);
  H5Tset_size(type.get(), std::max<std::size_t>(size, 1));
  H5Tset_strpad(type.get(), H5T_STR_NULLPAD);
  return type;
}

/// HDF5 matches members by name, and would leave zeros for a pair with other names.
bool is_pair_type(const Id& type) {
  return H5Tget_class(type.get()) == H5T_COMPOUND && H5Tget_member_index(type.get(), "r") >= 0 &&
         H5Tget_member_index(type.get(), "i") >= 0;
}

/// The memory type in which complex values of a stored type are read; none if they are not complex.
std::optional<Id> complex_type_for(const Id& stored) {
#if H5_VERS_MAJOR >= 2
  // HDF5 would convert its own complex numbers to real ones, by dropping the imaginary part.
  if (H5Tget_class(stored.get()) == H5T_COMPLEX)
    return Id(H5Tcomplex_create(H5T_NATIVE_DOUBLE), "describe a type");
#endif
  if (is_pair_type(stored)) return type_of<std::complex<double>>();
  return {};
}

Id file_access() {
  Id access(H5Pcreate(H5P_FILE_ACCESS), "set up a file");
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
  // No file is read while it is written, and cluster file systems often have no locks.
  H5Pset_file_locking(access.get(), false, true);
#endif
  return access;
}

}  // namespace

Id::Id(hid_t id, const std::string& action) : id_(id) {
  check(id, action);
}

Id::~Id() {
  // Closing a shared file is collective, so a rank that fails alone must not try.
  if (id_ >= 0 && (std::uncaught_exceptions() == 0 || !started_by_launcher())) H5Idec_ref(id_);
}

template <class T>
Id type_of() {
  if constexpr (std::is_same_v<T, double>) return copy_type(H5T_NATIVE_DOUBLE);
  if constexpr (std::is_same_v<T, std::uint32_t>) return copy_type(H5T_NATIVE_UINT32);
  if constexpr (std::is_same_v<T, std::uint64_t>) return copy_type(H5T_NATIVE_UINT64);
  if constexpr (std::is_same_v<T, std::int64_t>) return copy_type(H5T_NATIVE_INT64);
  if constexpr (std::is_same_v<T, std::byte>) return copy_type(H5T_NATIVE_UINT8);
  Id type(H5Tcreate(H5T_COMPOUND, sizeof(std::complex<double>)), "describe a type");
  H5Tinsert(type.get(), "r", 0, H5T_NATIVE_DOUBLE);
  H5Tinsert(type.get(), "i", sizeof(double), H5T_NATIVE_DOUBLE);
  return type;
}
template Id type_of<double>();
template Id type_of<std::uint32_t>();
template Id type_of<std::uint64_t>();
template Id type_of<std::int64_t>();
template Id type_of<std::byte>();
template Id type_of<std::complex<double>>();

bool is_hdf5_file(const std::filesystem::path& path) {
  start_library();
  std::error_code error;
  return std::filesystem::is_regular_file(path, error) && H5Fis_hdf5(path.c_str()) > 0;
}

Node Node::create_file(const std::filesystem::path& path, const Communicator& communicator,
                       Backlog* backlog) {
  start_library();
  const bool shared = communicator.size() > 1;
  const Id access = file_access();
  if (shared) H5Pset_fapl_mpio(access.get(), communicator.handle(), MPI_INFO_NULL);
  return {Id(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.get()), "create the file"),
          {shared, shared ? nullptr : backlog}};
}

Node Node::open_file(const std::filesystem::path& path) {
  start_library();
  return {Id(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access().get()),
             "open " + path.filename().string() + " as an HDF5 file"),
          {}};
}

void Node::close() {
  check(H5Fclose(id_.release()), "finish the file");
}

Node Node::create_group(const std::string& name) const {
  const Id links(H5Pcreate(H5P_LINK_CREATE), "create " + name);
  H5Pset_create_intermediate_group(links.get(), 1);
  return {Id(H5Gcreate2(id_.get(), name.c_str(), links.get(), H5P_DEFAULT, H5P_DEFAULT),
             "create " + name),
          file_};
}

Node Node::create_dataset(const std::string& name, const Shape& shape, const Id& type) const {
  const Id properties(H5Pcreate(H5P_DATASET_CREATE), "create " + name);
  H5Pset_fill_time(properties.get(), H5D_FILL_TIME_NEVER);
  H5Pset_alloc_time(properties.get(), H5D_ALLOC_TIME_EARLY);  // a backlog needs the address
  return {Id(H5Dcreate2(id_.get(), name.c_str(), type.get(), make_space(shape).get(), H5P_DEFAULT,
                        properties.get(), H5P_DEFAULT),
             "create " + name),
          file_};
}

Node Node::open(const std::string& path) const {
  return {Id(H5Oopen(id_.get(), path.c_str(), H5P_DEFAULT), "open " + path), file_};
}

bool Node::has(const std::string& name) const {
  return !is_dataset() && H5Lexists(id_.get(), name.c_str(), H5P_DEFAULT) > 0;
}

std::vector<std::string> Node::children() const {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  if (is_dataset()) return names;
  check(H5Literate(id_.get(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names), "list a group");
  return names;
}

bool Node::is_dataset() const {
  return H5Iget_type(id_.get()) == H5I_DATASET;
}

Shape Node::shape() const {
  const Id space(H5Dget_space(id_.get()), "read an array's shape");
  Shape shape(H5Sget_simple_extent_ndims(space.get()));
  H5Sget_simple_extent_dims(space.get(), shape.data(), nullptr);
  return shape;
}

bool Node::is_complex() const {
  return complex_type_for(Id(H5Dget_type(id_.get()), "read an array's type")).has_value();
}

Id Node::complex_type() const {
  auto type = complex_type_for(Id(H5Dget_type(id_.get()), "read an array's type"));
  if (!type) throw RunError("cannot read an array as complex numbers");
  return std::move(*type);
}

std::string Node::missing_filter() const {
  const Id properties(H5Dget_create_plist(id_.get()), "read an array's filters");
  for (int i = 0; i < H5Pget_nfilters(properties.get()); ++i) {
    std::array<char, 64> name{};
    std::size_t parameters = 0;
    const H5Z_filter_t filter = H5Pget_filter2(properties.get(), i, nullptr, &parameters, nullptr,
                                               name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    return name[0] != 0 ? fmt::format("{} (number {})", name.data(), filter)
                        : fmt::format("number {}", filter);
  }
  return {};
}

std::size_t Node::volume(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies<>());
}

Id Node::select(const Shape& offset, const Shape& count) const {
  Id space(H5Dget_space(id_.get()), "read an array's shape");
  if (count.empty()) return space;  // a single value
  check(volume(count) == 0 ? H5Sselect_none(space.get())
                           : H5Sselect_hyperslab(space.get(), H5S_SELECT_SET, offset.data(),
                                                 nullptr, count.data(), nullptr),
        "select part of an array");
  return space;
}

void Node::write(const void* values, const Shape& offset, const Shape& count,
                 const Id& type) const {
  if (volume(shape()) == 0) return;
  const Id transfer(H5Pcreate(H5P_DATASET_XFER), "write data");
  if (file_.shared) H5Pset_dxpl_mpio(transfer.get(), H5FD_MPIO_COLLECTIVE);
  const double nothing = 0;
  check(H5Dwrite(id_.get(), type.get(), make_space(count).get(), select(offset, count).get(),
                 transfer.get(), values != nullptr ? values : &nothing),
        "write data");
}

bool Node::postpone(std::shared_ptr<const void> values, const Shape& count,
                    std::size_t value_size) const {
  const std::uint64_t size = volume(count) * value_size;
  Backlog* backlog = file_.backlog;
  if (backlog == nullptr || size == 0 || static_cast<double>(size) > backlog->room ||
      count != shape())
    return false;
  const haddr_t address = H5Dget_offset(id_.get());
  check(address == HADDR_UNDEF ? -1 : 0, "find an array's place in the file");
  backlog->pieces.push_back({address, size, std::move(values)});
  backlog->room -= static_cast<double>(size);
  return true;
}

void Node::read(void* values, const Shape& offset, const Shape& count, const Id& type) const {
  if (volume(count) == 0) return;
  check(H5Dread(id_.get(), type.get(), make_space(count).get(), select(offset, count).get(),
                H5P_DEFAULT, values),
        "read an array as numbers of the expected kind");
}

void Node::set(const std::string& name, const void* values, const Shape& shape,
               const Id& type) const {
  const Id attribute(H5Acreate2(id_.get(), name.c_str(), type.get(), make_space(shape).get(),
                                H5P_DEFAULT, H5P_DEFAULT),
                     "create " + name);
  check(H5Awrite(attribute.get(), type.get(), values), "write " + name);
}

void Node::set(const std::string& name, const std::string& text) const {
  set(name, text.c_str(), {}, string_type(text.size()));
}

void Node::set(const std::string& name, const std::vector<std::string>& texts) const {
  std::size_t width = 1;
  for (const auto& text : texts) width = std::max(width, text.size());
  std::string padded;
  for (const auto& text : texts) padded += text + std::string(width - text.size(), 0);
  set(name, padded.data(), {texts.size()}, string_type(width));
}

bool Node::has_attribute(const std::string& name) const {
  const htri_t exists = H5Aexists(id_.get(), name.c_str());
  check(exists, "read the attributes");
  return exists > 0;
}

Id Node::open_attribute(const std::string& name) const {
  return {H5Aopen(id_.get(), name.c_str(), H5P_DEFAULT), "find the attribute " + name};
}

std::size_t Node::attribute_size(const std::string& name) const {
  const Id space(H5Aget_space(open_attribute(name).get()), "read " + name);
  return static_cast<std::size_t>(H5Sget_simple_extent_npoints(space.get()));
}

void Node::read_attribute(const std::string& name, void* values, const Id& type) const {
  check(H5Aread(open_attribute(name).get(), type.get(), values), "read the attribute " + name);
}

std::vector<std::complex<double>> Node::complex_numbers(const std::string& name) const {
  const auto type = complex_type_for(Id(H5Aget_type(open_attribute(name).get()), "read " + name));
  if (!type) {
    const auto real = numbers(name);
    return {real.begin(), real.end()};
  }
  std::vector<std::complex<double>> values(attribute_size(name));
  read_attribute(name, values.data(), *type);
  return values;
}

bool Node::is_text(const std::string& name) const {
  const Id type(H5Aget_type(open_attribute(name).get()), "read " + name);
  return H5Tget_class(type.get()) == H5T_STRING;
}

std::vector<std::string> Node::texts(const std::string& name) const {
  const Id type(H5Aget_type(open_attribute(name).get()), "read " + name);
  std::vector<std::string> texts(attribute_size(name));
  if (H5Tis_variable_str(type.get()) > 0) {
    std::vector<char*> pointers(texts.size());
    read_attribute(name, pointers.data(), type);
    for (std::size_t i = 0; i < texts.size(); ++i) {
      if (pointers[i] != nullptr) texts[i] = pointers[i];
      H5free_memory(pointers[i]);
    }
    return texts;
  }
  const std::size_t width = H5Tget_size(type.get());
  std::string padded(width * texts.size(), 0);
  read_attribute(name, padded.data(), type);
  for (std::size_t i = 0; i < texts.size(); ++i) {
    texts[i] = padded.substr(i * width, width);
    texts[i].resize(std::strlen(texts[i].c_str()));
  }
  return texts;
}

}  // namespace dualwake::h5
