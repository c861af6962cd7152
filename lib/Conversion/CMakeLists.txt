ppl_add_compiler_layer(Conversion
  SOURCES ArenaUse.cpp ExportModel.cpp LowerSites.cpp LowerValues.cpp ToLLVM.cpp
          ToSCF.cpp
  DEPENDS Dialect RuntimeData)
