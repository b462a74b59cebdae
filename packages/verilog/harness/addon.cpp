// The functions that src/device.ts calls. Node-API is a stable C interface, so declaring its few functions needs no headers.
#include <cstdarg>
#include <utility>
#include <vector>

#include "model.h"

extern "C" {
using Env = struct napi_env__ *;
using Value = struct napi_value__ *;
using CallInfo = struct napi_callback_info__ *;
#pragma GCC visibility push(default)
int napi_get_cb_info(Env, CallInfo, size_t *count, Value *arguments, Value *self, void **data);
int napi_get_value_double(Env, Value, double *);
int napi_get_value_external(Env, Value, void **);
int napi_get_typedarray_info(Env, Value, int *type, size_t *length, void **data, Value *buffer, size_t *offset);
int napi_create_external(Env, void *data, void (*finalize)(Env, void *data, void *hint), void *hint, Value *);
int napi_create_buffer_copy(Env, size_t length, const void *data, void **copy, Value *);
int napi_create_function(Env, const char *name, size_t length, Value (*)(Env, CallInfo), void *data, Value *);
int napi_set_named_property(Env, Value object, const char *name, Value);
int napi_throw_error(Env, const char *code, const char *message);
Value napi_register_module_v1(Env, Value exports);
#pragma GCC visibility pop
}

int design_printf(const char *format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  std::vector<char> text(vsnprintf(nullptr, 0, format, arguments) + 1);
  vsnprintf(text.data(), text.size(), format, again);
  va_end(again);
  va_end(arguments);
  if (Model::current) Model::current->print(text.data());
  return text.size() - 1;
}

void vl_fatal(const char *file, int line, const char *, const char *message) {
  throw std::runtime_error((file && *file ? file + (":" + std::to_string(line)) + ": " : "") + message);
}

void vl_stop(const char *file, int line, const char *) { vl_fatal(file, line, "", "it has stopped"); }
void vl_finish(const char *file, int line, const char *) { vl_fatal(file, line, "", "it has called $finish"); }

namespace {

enum Answer { CYCLE, NEXT_CYCLE, INTERRUPTS, DATA, IS_REFUSED, STREAMS };

struct Instance {
  Model model;
  // The device keeps this array alive.
  double *answers;

  std::string &stream(int index) { return index == 0 ? model.console : index == 1 ? model.waveform.text : model.levels; }

  void answer() {
    model.flush();
    answers[CYCLE] = model.progress.cycle;
    answers[NEXT_CYCLE] = model.progress.next_cycle;
    answers[INTERRUPTS] = model.interrupts();
    answers[STREAMS] = !stream(0).empty() + 2 * !stream(1).empty() + 4 * !stream(2).empty();
  }
};

struct Call {
  Env env;
  Value arguments[5];

  double number(int index) const {
    double value = 0;
    napi_get_value_double(env, arguments[index], &value);
    return value;
  }

  void *array(int index, size_t *length = nullptr) const {
    void *data = nullptr;
    napi_get_typedarray_info(env, arguments[index], nullptr, length, &data, nullptr, nullptr);
    return data;
  }

  Instance &instance() const {
    void *data = nullptr;
    napi_get_value_external(env, arguments[0], &data);
    static_cast<Instance *>(data)->model.enter();
    return *static_cast<Instance *>(data);
  }

  Value bytes(const std::string &text) const {
    Value buffer = nullptr;
    napi_create_buffer_copy(env, text.size(), text.data(), nullptr, &buffer);
    return buffer;
  }
};

Value create(const Call &call) {
  auto *instance = new Instance{{call.number(1), call.number(2) != 0}, static_cast<double *>(call.array(0))};
  const auto destroy = [](Env, void *data, void *) {
    static_cast<Instance *>(data)->model.enter();
    delete static_cast<Instance *>(data);
    Model::current = nullptr;
  };
  Value handle = nullptr;
  napi_create_external(call.env, instance, destroy, nullptr, &handle);
  instance->model.start();
  return handle;
}

Value advance_model(const Call &call) {
  Instance &instance = call.instance();
  instance.model.advance(call.number(1));
  instance.answer();
  return nullptr;
}

Value access_model(const Call &call) {
  Instance &instance = call.instance();
  const double data = call.number(4);
  const Response response = instance.model.access(call.number(1), call.number(2), call.number(3), data >= 0, std::max(data, 0.0));
  instance.answers[DATA] = response.data;
  instance.answers[IS_REFUSED] = response.is_refused;
  instance.answer();
  return nullptr;
}

Value take(const Call &call) { return call.bytes(std::exchange(call.instance().stream(call.number(1)), "")); }
Value save(const Call &call) { return call.bytes(call.instance().model.save()); }

Value restore(const Call &call) {
  size_t length = 0;
  const char *state = static_cast<char *>(call.array(1, &length));
  call.instance().model.restore(std::string(state, length));
  return nullptr;
}

// A failure comes with what the design has printed just before it, such as the text of an assertion.
template <Value (*function)(const Call &)> void add(Env env, Value exports, const char *name) {
  const auto guarded = [](Env env, CallInfo info) -> Value {
    Call call = {env, {}};
    size_t count = 5;
    napi_get_cb_info(env, info, &count, call.arguments, nullptr, nullptr);
    try {
      return function(call);
    } catch (const std::exception &error) {
      std::string printed = Model::current ? Model::current->console : "";
      printed.erase(printed.find_last_not_of('\n') + 1);
      napi_throw_error(env, nullptr, (error.what() + (printed.empty() ? "" : "\n" + printed)).c_str());
      return nullptr;
    }
  };
  Value value = nullptr;
  napi_create_function(env, name, std::strlen(name), guarded, nullptr, &value);
  napi_set_named_property(env, exports, name, value);
}

}  // namespace

Value napi_register_module_v1(Env env, Value exports) {
  add<create>(env, exports, "create");
  add<advance_model>(env, exports, "advance");
  add<access_model>(env, exports, "access");
  add<take>(env, exports, "take");
  add<save>(env, exports, "save");
  add<restore>(env, exports, "restore");
  return exports;
}
