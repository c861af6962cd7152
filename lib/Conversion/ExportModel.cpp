#include "ExportModel.h"

#include "ppl/Conversion/Passes.h"
#include "ppl/Dialect/Description.h"
#include "ppl/Runtime/Abi/Abi.h"
#include "ppl/Runtime/Data/TextFile.h"
#include "ppl/Runtime/Support/Error.h"
#include "ppl/Runtime/Support/JsonWriter.h"

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/FileSystem.h"

using namespace mlir;
using namespace ppl;

int64_t PlaceTable::indexOf(Location loc, int64_t caller) {
  if (auto call = dyn_cast<CallSiteLoc>(loc))
    return indexOf(call.getCallee(), indexOf(call.getCaller(), caller));
  auto place = loc->findInstanceOf<FileLineColRange>();
  auto [entry, isNew] = indices.try_emplace({place, caller}, entries.size());
  if (isNew)
    entries.push_back({place, caller});
  return entry->second;
}

namespace {

/// The lines of the model's file, where it is still on disk.
class SourceLines {
public:
  StringRef at(StringRef path, unsigned line) {
    constexpr size_t largestFile = 64 << 20, longestShown = 1000;
    auto [entry, isNew] = files.try_emplace(path);
    File &file = entry->second;
    if (isNew && llvm::sys::fs::is_regular_file(path)) {
      try {
        file.text = runtime::readTextFile(path.str(), largestFile);
      } catch (const runtime::Error &) {
        return ""; // Messages then go without their source line.
      }
      StringRef(file.text).split(file.lines, '\n');
    }
    StringRef text = line - 1 < file.lines.size() ? file.lines[line - 1] : "";
    return text.size() <= longestShown ? text : "";
  }

private:
  struct File {
    std::string text;
    SmallVector<StringRef> lines;
  };
  llvm::StringMap<File> files;
};

/// Writes the description as the JSON that `runtime::Description` reads.
class DescriptionWriter {
public:
  explicit DescriptionWriter(PlaceTable &places) : places(places) {}

  std::string writeDescription(DictionaryAttr description) {
    json.object([&] {
      writeEntries(description);
      json.key("places").array([&] { writePlaces(); });
    });
    return json.text();
  }

  SmallVector<FlatSymbolRefAttr> functions;

private:
  void writeEntries(DictionaryAttr entries) {
    for (NamedAttribute entry : entries) {
      json.key(entry.getName().getValue());
      write(entry.getValue());
    }
  }

  void write(Attribute value) {
    TypeSwitch<Attribute>(value)
        .Case([&](DictionaryAttr map) {
          json.object([&] { writeEntries(map); });
        })
        .Case([&](ArrayAttr list) {
          json.array([&] {
            llvm::for_each(list, [&](Attribute item) { write(item); });
          });
        })
        .Case([&](DenseI64ArrayAttr list) { json.values(list.asArrayRef()); })
        .Case([&](StringAttr text) { json.value(text.getValue()); })
        .Case([&](IntegerAttr number) {
          json.value(number.getValue().sextOrTrunc(64).getSExtValue());
        })
        .Case([&](FloatAttr real) {
          json.value(runtime::toWord(real.getValueAsDouble()));
        })
        .Case([&](LocationAttr loc) { json.value(places.indexOf(loc)); })
        .Case([&](FlatSymbolRefAttr symbol) {
          json.value(functions.size());
          functions.push_back(symbol);
        })
        .Case([&](TypeAttr attribute) {
          runtime::ValueType type = toValueType(attribute.getValue());
          json.object([&] {
            json.field("scalar", static_cast<int>(type.scalar));
            json.field("rank", type.rank);
          });
        })
        .Default([&](Attribute) { json.value(true); });
  }

  void writePlaces() {
    SourceLines lines;
    for (auto [place, caller] : places.entries) {
      StringRef file = place ? place.getFilename().getValue() : "";
      unsigned line = place ? place.getStartLine() : 0;
      json.object([&] {
        json.field("file", file);
        json.field("line", line);
        json.field("column", place ? place.getStartColumn() : 0);
        json.field("text", lines.at(file, line));
        json.field("caller", caller);
      });
    }
  }

  runtime::JsonWriter json;
  PlaceTable &places;
};

/// Builds constant globals of the LLVM dialect.
class Globals {
public:
  explicit Globals(ModuleOp module)
      : builder(ImplicitLocOpBuilder::atBlockEnd(module.getLoc(),
                                                 module.getBody())),
        pointer(builder.getType<LLVM::LLVMPointerType>()) {}

  LLVM::GlobalOp declare(StringRef name, Type type, LLVM::Linkage linkage,
                         Attribute value = {}) {
    return LLVM::GlobalOp::create(builder, type, /*isConstant=*/true, linkage,
                                  name, value);
  }

  /// A struct or array; each field is an int or the address of a symbol.
  void define(StringRef name, Type type, LLVM::Linkage linkage,
              ArrayRef<Attribute> fields) {
    LLVM::GlobalOp global = declare(name, type, linkage);
    OpBuilder::InsertionGuard guard(builder);
    builder.createBlock(&global.getInitializerRegion());
    Value whole = LLVM::PoisonOp::create(builder, type);
    for (auto [index, field] : llvm::enumerate(fields)) {
      Value part;
      if (auto symbol = dyn_cast<FlatSymbolRefAttr>(field))
        part = LLVM::AddressOfOp::create(builder, pointer, symbol);
      else
        part = LLVM::ConstantOp::create(builder, cast<IntegerAttr>(field));
      whole = LLVM::InsertValueOp::create(builder, whole, part,
                                          static_cast<int64_t>(index));
    }
    LLVM::ReturnOp::create(builder, whole);
  }

  ImplicitLocOpBuilder builder;
  Type pointer;
};

} // namespace

LogicalResult ppl::exportModel(ModuleOp module, PlaceTable &places) {
  auto description = module->getAttrOfType<DictionaryAttr>(descriptionAttrName);
  auto name = description ? description.getAs<StringAttr>("name") : nullptr;
  if (!name)
    return emitError(module.getLoc(),
                     "the module has no 'ppl.description'; run "
                     "--ppl-factorise and --ppl-slice first");
  DescriptionWriter writer(places);
  std::string json = writer.writeDescription(description);
  json.push_back('\0');
  module->removeAttr(descriptionAttrName);

  using LLVM::Linkage;
  Globals globals(module);
  Builder &builder = globals.builder;
  Type pointer = globals.pointer, word = builder.getI64Type();
  auto symbol = [&](StringRef text) -> Attribute {
    return FlatSymbolRefAttr::get(module.getContext(), text);
  };
  globals.declare("ppl.description",
                  LLVM::LLVMArrayType::get(builder.getI8Type(), json.size()),
                  Linkage::Private, builder.getStringAttr(json));
  globals.define("ppl.functions",
                 LLVM::LLVMArrayType::get(pointer, writer.functions.size()),
                 Linkage::Private,
                 llvm::to_vector_of<Attribute>(writer.functions));
  std::string runtimeSymbol =
      "ppl_runtime_abi_" + std::to_string(runtime::abiVersion);
  globals.declare(runtimeSymbol, word, Linkage::External);
  globals.declare(processorSymbol, builder.getI8Type(), Linkage::External);

  Type type = LLVM::LLVMStructType::getLiteral(
      module.getContext(), {word, pointer, pointer, pointer, pointer});
  SmallVector<Attribute> fields = {
      builder.getI64IntegerAttr(runtime::abiVersion), symbol("ppl.description"),
      symbol("ppl.functions"), symbol(runtimeSymbol), symbol(processorSymbol)};
  globals.define("ppl_model_" + name.str(), type, Linkage::External, fields);
  globals.define(defaultModelSymbol, type, Linkage::Weak, fields);
  return success();
}
