#pragma once

#include <hdf5.h>

#include <complex>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/parallel/communicator.hpp"

namespace dualwake::h5 {

using Shape = std::vector<hsize_t>;

/// Owns an HDF5 identifier. Every failure in this layer is a RunError.
class Id {
 public:
  Id(hid_t id, const std::string& action);
  ~Id();
  Id(Id&& other) noexcept : id_(other.release()) {}
  Id& operator=(Id&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }

  [[nodiscard]] hid_t get() const { return id_; }
  hid_t release() { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

/// The memory type of double, std::complex<double>, uint32, uint64, int64 or std::byte.
template <class T>
Id type_of();

/// Whether a file starts like one, even if it is damaged.
bool is_hdf5_file(const std::filesystem::path& path);

/// Values that are on their way into a file.
template <class T>
using Buffer = std::shared_ptr<T[]>;

/// Its memory is left untouched, so that the threads that fill it also share the page faults.
template <class T>
Buffer<T> make_buffer(std::size_t size) {
  return Buffer<T>(new T[size]);
}

/// Values that have their place in a file, but are written only after HDF5 has closed it. That
/// needs no HDF5, which is not thread-safe, and so can go on beside the time steps.
struct Backlog {
  /// What a run may hold in backlogs, for each thread beyond its first.
  static constexpr double kBytesPerThread = 1.5e6;

  struct Piece {
    std::uint64_t address, size;  ///< in bytes
    std::shared_ptr<const void> values;
  };

  double room = 0;  ///< in bytes, for more pieces
  std::vector<Piece> pieces{};
};

/// A file, group or dataset. In a file shared by ranks, whatever writes is collective.
class Node {
 public:
  /// Shared by the ranks of `communicator`. A shared file does not use its `backlog`.
  static Node create_file(const std::filesystem::path& path, const Communicator& communicator = {},
                          Backlog* backlog = nullptr);
  static Node open_file(const std::filesystem::path& path);
  /// Closes a file and reports what the destructor cannot: that its last data were not written.
  void close();

  [[nodiscard]] Node create_group(const std::string& name) const;
  template <class T>
  [[nodiscard]] Node create_dataset(const std::string& name, const Shape& shape) const {
    return create_dataset(name, shape, type_of<T>());
  }
  /// A dataset with all its values, in a file that is not shared.
  template <class T>
  Node add_dataset(const std::string& name, const Shape& shape,
                   const std::vector<T>& values) const {
    Node dataset = create_dataset<T>(name, shape);
    dataset.write(values.data(), Shape(shape.size(), 0), shape);
    return dataset;
  }

  [[nodiscard]] Node open(const std::string& path) const;
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> children() const;  ///< none for a dataset
  [[nodiscard]] bool is_dataset() const;
  [[nodiscard]] Shape shape() const;
  /// Whether a dataset holds pairs "r" and "i", or HDF5 2's own complex numbers.
  [[nodiscard]] bool is_complex() const;
  /// The name of a filter, such as a compression, that a dataset needs and this HDF5 library
  /// lacks. Empty if there is none.
  [[nodiscard]] std::string missing_filter() const;

  template <class T>
  void write(const T* values, const Shape& offset, const Shape& count) const {
    write(values, offset, count, type_of<T>());
  }
  /// The same, or it leaves them to the file's backlog.
  template <class T>
  void write(const Buffer<T>& values, const Shape& offset, const Shape& count) const {
    if (!postpone(values, count, sizeof(T))) write(values.get(), offset, count);
  }
  template <class T>
  [[nodiscard]] std::vector<T> read(const Shape& offset, const Shape& count) const {
    std::vector<T> values(volume(count));
    read(values.data(), offset, count,
         std::is_same_v<T, std::complex<double>> ? complex_type() : type_of<T>());
    return values;
  }
  template <class T>
  [[nodiscard]] std::vector<T> read() const {
    return read<T>(Shape(shape().size(), 0), shape());
  }

  // Attributes. Strings are written with fixed length, single values with a scalar dataspace.
  void set(const std::string& name, const std::string& text) const;
  void set(const std::string& name, const char* text) const { set(name, std::string(text)); }
  void set(const std::string& name, const std::vector<std::string>& texts) const;
  template <class T>
  void set(const std::string& name, const T& value) const {
    set(name, &value, {}, type_of<T>());
  }
  template <class T>
  void set(const std::string& name, const std::vector<T>& values) const {
    set(name, values.data(), {values.size()}, type_of<T>());
  }

  [[nodiscard]] bool has_attribute(const std::string& name) const;
  [[nodiscard]] bool is_text(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name) const { return texts(name).at(0); }
  template <class T = double>
  [[nodiscard]] std::vector<T> numbers(const std::string& name) const {
    std::vector<T> values(attribute_size(name));
    read_attribute(name, values.data(), type_of<T>());
    return values;
  }
  /// Complex numbers, which a writer may have stored as real ones.
  [[nodiscard]] std::vector<std::complex<double>> complex_numbers(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const { return numbers(name).at(0); }

  static std::size_t volume(const Shape& shape);

 private:
  struct File {
    bool shared = false;
    Backlog* backlog = nullptr;
  };

  Node(Id id, File file) : id_(std::move(id)), file_(file) {}

  [[nodiscard]] Node create_dataset(const std::string& name, const Shape& shape,
                                    const Id& type) const;
  void write(const void* values, const Shape& offset, const Shape& count, const Id& type) const;
  [[nodiscard]] bool postpone(std::shared_ptr<const void> values, const Shape& count,
                              std::size_t value_size) const;
  void read(void* values, const Shape& offset, const Shape& count, const Id& type) const;
  void set(const std::string& name, const void* values, const Shape& shape, const Id& type) const;
  [[nodiscard]] Id complex_type() const;
  [[nodiscard]] Id select(const Shape& offset, const Shape& count) const;
  [[nodiscard]] Id open_attribute(const std::string& name) const;
  [[nodiscard]] std::size_t attribute_size(const std::string& name) const;
  void read_attribute(const std::string& name, void* values, const Id& type) const;

  Id id_;
  File file_;
};

}  // namespace dualwake::h5
