// Print each pulse and the heart rate, from a MAX30100 or MAX30102 on the I2C pins.
// It needs no other library. This is not a medical device.
#include <Wire.h>
#include <dicrotic.h>

#if DICROTIC_PPG_FS_HZ != 50 && DICROTIC_PPG_FS_HZ != 100
#error "This example sets the sensor to 50 or 100 samples a second; use a profile with such a rate."
#endif

const uint8_t ADDRESS = 0x57, PART_ID = 0xFF, RESET = 0x40, RED_AND_IR = 0x03;
const uint8_t RATE_AND_LONGEST_PULSE = (DICROTIC_PPG_FS_HZ == 100) << 2 | 0x03;
const unsigned long POLL_MS = 20, SILENCE_MS = 500;
const int32_t FINGER_COUNTS = 10000; // of 18 bits; less light than this means no finger
const uint8_t RATE_BEATS = 8;

struct Part {
    uint8_t id, depth, word_bytes;
    uint8_t pointers; // FIFO_WR_PTR; OVF_COUNTER, FIFO_RD_PTR and FIFO_DATA follow it
    uint8_t mode;     // MODE_CONFIG; SPO2_CONFIG follows it
};
const Part MAX30100 = {0x11, 16, 2, 0x02, 0x06}, MAX30102 = {0x15, 32, 3, 0x04, 0x09};

const Part *part;
dicrotic_ppg chain;
unsigned long sampled_ms, beats_ms[RATE_BEATS];
uint8_t beat_count;
bool has_finger;

bool writeRegister(uint8_t address, uint8_t value)
{
    Wire.beginTransmission(ADDRESS);
    Wire.write(address);
    Wire.write(value);
    return Wire.endTransmission() == 0;
}

bool request(uint8_t address, uint8_t count)
{
    Wire.beginTransmission(ADDRESS);
    Wire.write(address);
    return Wire.endTransmission(false) == 0 && Wire.requestFrom(ADDRESS, count) == count;
}

// A sensor that was cut off in mid-byte holds SDA low until it has had nine clock pulses.
void startBus()
{
    for (uint8_t pulse = 0; pulse < 9; pulse++) {
        digitalWrite(SCL, LOW);
        pinMode(SCL, OUTPUT);
        delayMicroseconds(5);
        pinMode(SCL, INPUT_PULLUP);
        delayMicroseconds(5);
    }
    Wire.begin();
    Wire.setClock(400000);
#ifdef ARDUINO_ARCH_AVR
    Wire.setWireTimeout(25000, true);
#endif
}

bool startSensor()
{
    int id = request(PART_ID, 1) ? Wire.read() : -1;
    part = id == MAX30100.id ? &MAX30100 : id == MAX30102.id ? &MAX30102 : nullptr;
    if (!part || !writeRegister(part->mode, RESET)) {
        return false;
    }
    delay(10);
    bool is_set;
    if (part == &MAX30100) { // 16 bits; 27 mA red and 50 mA IR
        is_set = writeRegister(0x07, 0x40 | RATE_AND_LONGEST_PULSE) && writeRegister(0x09, 0x8F);
    } else { // a range of 4096 nA; 7 mA each
        is_set = writeRegister(0x0A, 0x20 | RATE_AND_LONGEST_PULSE) && writeRegister(0x0C, 35) &&
                 writeRegister(0x0D, 35);
    }
    return is_set && writeRegister(part->mode, RED_AND_IR);
}

void reportBeat(unsigned long time_ms)
{
    if (beat_count == RATE_BEATS) {
        memmove(beats_ms, beats_ms + 1, --beat_count * sizeof *beats_ms);
    }
    beats_ms[beat_count++] = time_ms;
    Serial.print(F("Beat at "));
    Serial.print(time_ms);
    Serial.println(F(" ms"));
    if (beat_count >= 3) {
        Serial.print(F("Heart rate: "));
        Serial.println(60000 * (beat_count - 1) / (time_ms - beats_ms[0]));
    }
}

void takeSample(int32_t ir, int32_t red, unsigned long time_ms)
{
    if (ir < FINGER_COUNTS) {
        if (has_finger) {
            Serial.println(F("No finger"));
        }
        has_finger = false;
        return;
    }
    if (!has_finger) {
        dicrotic_ppg_reset(&chain);
        beat_count = 0;
        has_finger = true;
    }
    int32_t outputs[DICROTIC_PPG_STAGE_COUNT];
    dicrotic_ppg_step(&chain, ir, red, outputs);
    if (int32_t beat = outputs[DICROTIC_PPG_BEATS]) {
        reportBeat(time_ms - DICROTIC_BEAT_AGE(beat) * 1000 / (64L * DICROTIC_PPG_FS_HZ));
    }
}

// The chain takes 18 bits, whichever part it is.
int32_t readWord()
{
    int32_t word = 0;
    for (uint8_t i = 0; i < part->word_bytes; i++) {
        word = word << 8 | Wire.read();
    }
    return part == &MAX30100 ? word << 2 : word & 0x3FFFF;
}

// False if the bus failed, samples were lost, or none has come for too long.
bool readSamples()
{
    if (!request(part->pointers, 3)) {
        return false;
    }
    uint8_t written = Wire.read(), lost = Wire.read(), taken = Wire.read();
    uint8_t waiting = (written - taken) & (part->depth - 1);
    if (waiting) {
        sampled_ms = millis();
    }
    while (!lost && waiting--) {
        if (!request(part->pointers + 3, 2 * part->word_bytes)) {
            return false;
        }
        int32_t first = readWord(), second = readWord();
        bool ir_first = part == &MAX30100;
        unsigned long time_ms = sampled_ms - waiting * 1000L / DICROTIC_PPG_FS_HZ;
        takeSample(ir_first ? first : second, ir_first ? second : first, time_ms);
    }
    return !lost && millis() - sampled_ms < SILENCE_MS;
}

void connect()
{
    for (startBus(); !startSensor(); startBus()) {
        Serial.println(F("No sensor; check the wiring"));
        Wire.end();
        delay(SILENCE_MS);
    }
    has_finger = false;
    sampled_ms = millis();
}

void setup()
{
    Serial.begin(115200);
    connect();
}

void loop()
{
    delay(POLL_MS);
    if (!readSamples()) {
        Wire.end();
        connect();
    }
}
