#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "labelled/coordinate.hpp"
#include "labelled/refusals.hpp"
#include "labelled/variables/hyperslab.hpp"

namespace poisson3d::labelled {

struct Dimension {
  std::string name;
  Index length = 0;
  bool unlimited = false;
  /// Tells it from another of its name, in another group.
  int id = 0;
};

struct ValueType {
  enum Kind { absent, other, integer, real };

  Kind kind = absent;
  int bits = 0;
  bool is_signed = true;

  [[nodiscard]] bool is_numeric() const { return kind == integer || kind == real; }
  bool operator==(const ValueType&) const = default;
};

/// It has text or numbers, or neither.
struct Attribute {
  ValueType type;
  std::string text{};
  std::vector<double> numbers{};
};

/// An array with attributes, among others that describe it: a NetCDF variable, or one of xarray's.
class StoredArray {
 public:
  using Pointer = std::shared_ptr<const StoredArray>;

  StoredArray() = default;
  StoredArray(const StoredArray&) = delete;
  StoredArray& operator=(const StoredArray&) = delete;
  virtual ~StoredArray() = default;

  /// Such as "forecast/f".
  [[nodiscard]] virtual std::string path() const = 0;
  /// The name of its file, or nothing.
  [[nodiscard]] virtual std::string origin() const = 0;
  /// The slowest-varying first.
  [[nodiscard]] virtual std::vector<Dimension> dimensions() const = 0;
  /// As it was stored.
  [[nodiscard]] virtual ValueType type() const = 0;
  [[nodiscard]] virtual Attribute attribute(const char* name) const = 0;
  /// Whether `read` has applied scale_factor and add_offset already.
  [[nodiscard]] virtual bool is_unpacked() const { return false; }
  /// Whether only the field that is being solved can be read.
  [[nodiscard]] virtual bool holds_one_field() const { return false; }
  virtual void read(const Hyperslab& slab, double* values) const = 0;
  /// The words of a coordinate of text, such as the seasons' names. There are none in any other array.
  [[nodiscard]] virtual std::vector<std::string> words() const = 0;

  /// The array that an attribute of this one would mean by this name or path, or null.
  [[nodiscard]] virtual Pointer neighbour(const std::string& name) const = 0;
  /// All that a plain name could mean.
  [[nodiscard]] virtual std::vector<Pointer> neighbours() const = 0;
  /// A remedy in the words of the user's interface, or nothing if that has none. `axis` may be empty.
  [[nodiscard]] virtual std::string advice(Remedy remedy, const std::string& axis) const = 0;
};

/// A StoredArray whose dimensions may be narrowed to one index. They are then so for all the variables that are reached
/// from this one.
class Variable {
 public:
  explicit Variable(StoredArray::Pointer array) : Variable(std::move(array), {}) {}

  [[nodiscard]] const StoredArray& array() const { return *array_; }
  [[nodiscard]] ValueType type() const { return array_->type(); }
  [[nodiscard]] bool is_numeric() const { return type().is_numeric(); }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string name() const { return path_.substr(path_.rfind('/') + 1); }
  /// Such as "f(y, x) in in.nc".
  [[nodiscard]] std::string title() const;
  /// Such as "; give ...", to end a refusal. It may be empty.
  [[nodiscard]] std::string advice(Remedy remedy, const std::string& axis = "") const;

  [[nodiscard]] const std::vector<Dimension>& dimensions() const { return dimensions_; }
  [[nodiscard]] std::vector<std::string> dimension_names() const;
  /// Whether each of the other's dimensions is one of this one's.
  [[nodiscard]] bool spans(const Variable& other) const;
  /// All of it. An absurd size is refused.
  [[nodiscard]] Hyperslab whole() const;

  [[nodiscard]] ValueType attribute_type(const char* name) const { return array_->attribute(name).type; }
  [[nodiscard]] bool has_attribute(const char* name) const { return attribute_type(name).kind != ValueType::absent; }
  /// Empty if there is none.
  [[nodiscard]] std::string text_attribute(const char* name) const { return array_->attribute(name).text; }
  /// Empty if there is none, or if it is text that holds no numbers.
  [[nodiscard]] std::vector<double> numeric_attribute(const char* name) const;
  [[nodiscard]] Labels labels() const;

  /// The stored numbers, not yet decoded.
  void read(const Hyperslab& slab, std::vector<double>& buffer) const;
  /// Where a part of it lies in the whole array.
  [[nodiscard]] Hyperslab in_array(Hyperslab slab) const;

  [[nodiscard]] Variable narrowed(const std::string& dimension, Index index) const;
  [[nodiscard]] Variable unnarrowed() const { return Variable(array_); }
  [[nodiscard]] std::optional<Variable> neighbour(const std::string& name) const;
  [[nodiscard]] std::vector<Variable> neighbours() const;

 private:
  /// Dimensions by their ids, with the index of each.
  using Narrowing = std::vector<std::pair<int, Index>>;

  Variable(StoredArray::Pointer array, Narrowing narrowing);

  StoredArray::Pointer array_;
  Narrowing narrowing_;
  std::string path_;
  std::vector<Dimension> dimensions_;
};

}  // namespace poisson3d::labelled
