// What docs/firmware.md uses of arduino-esp32's HTTPUpdate, with the same signatures.
#pragma once

#include <functional>

#include "../../bridge/arduino/Arduino.h"
#include "NetworkClientSecure.h"

class HTTPClient {
 public:
  void addHeader(const String& name, const String& value, bool first = false, bool replace = true);
};

class HTTPUpdate {
 public:
  int update(NetworkClient& client, const String& url, const String& currentVersion = "",
             std::function<void(HTTPClient*)> requestCB = nullptr);
};

extern HTTPUpdate httpUpdate;
