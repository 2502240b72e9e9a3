# make OUT=folder. The folder also needs ONNX Runtime's libonnxruntime.so.
CXXFLAGS = -std=c++17 -O1 -fPIC -Wall -Wextra -Werror
LINK = $(CXX) -shared -Wl,-soname,$(@F) -Wl,-rpath,'$$ORIGIN' -o $@ $(filter-out %.map,$^)
CORE = $(OUT)/libnadir_stand_in.so

all: $(addprefix $(OUT)/,libcuda.so.1 libcudart.so.12 libcudart.so.13 libnvidia-ml.so.1 \
  libnvinfer.so.10 libnvinfer.so.11 libnvonnxparser.so.10 libnvonnxparser.so.11)

$(OUT)/%.o: %.cpp $(wildcard *.h)
	$(CXX) $(CXXFLAGS) -c -o $@ $<

$(OUT)/%.10.o: %.cpp $(wildcard *.h)
	$(CXX) $(CXXFLAGS) -DTENSORRT_MAJOR=10 -c -o $@ $<

$(OUT)/%.11.o: %.cpp $(wildcard *.h)
	$(CXX) $(CXXFLAGS) -DTENSORRT_MAJOR=11 -c -o $@ $<

$(OUT)/libnvidia-ml.so.1: $(OUT)/nvml.o
	$(LINK)

$(CORE): $(OUT)/ledger.o $(OUT)/device.o $(OUT)/network.o
	$(LINK) -ldl -pthread

$(OUT)/libcuda.so.1: $(OUT)/driver.o $(CORE)
	$(LINK)

# The Java bindings ask for versioned symbols, and the version's name is the library's name.
$(OUT)/libcudart.so.%: $(OUT)/cudart.o $(CORE)
	echo '$(@F) { global: cuda*; };' > $@.map
	$(LINK) -Wl,--version-script=$@.map -Wl,--defsym=standInCudaMajor=standInCuda$*

$(OUT)/libnvinfer.so.%: $(OUT)/builder.%.o $(OUT)/runtime.%.o $(CORE)
	$(LINK)

$(OUT)/libnvonnxparser.so.%: $(OUT)/parser.%.o $(CORE)
	$(LINK)

.SECONDARY:
