ppl_add_compiler_layer(Conversion
  SOURCES ArenaUse.cpp CompactFunctions.cpp ExportModel.cpp LowerSites.cpp
          LowerValues.cpp RuntimeBuilder.cpp SiteOps.cpp ToLLVM.cpp ToSCF.cpp
          TraceOps.cpp
  DEPENDS Transforms RuntimeData)
