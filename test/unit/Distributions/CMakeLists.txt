ppl_add_unit_test(DistributionsTests
  SOURCES DensityTest.cpp DomainTest.cpp Fixtures.cpp RandomTest.cpp
          SamplerTest.cpp
  LIBRARIES PPLRuntimeDistributions)
