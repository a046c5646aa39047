// A heart-rate sketch for a MAX30102. A letter on Serial in its first 50 ms picks a variant.
#include <Wire.h>
#include <avr/wdt.h>

#include "beats.h"

char variant;
volatile unsigned interrupts_seen;

void put(uint8_t address, uint8_t value)
{
    Wire.beginTransmission(0x57);
    Wire.write(address);
    Wire.write(value);
    Wire.endTransmission();
}

long get(uint8_t address, uint8_t count)
{
    Wire.beginTransmission(0x57);
    Wire.write(address);
    Wire.endTransmission(false);
    long value = 0;
    for (Wire.requestFrom((uint8_t)0x57, count); Wire.available();) {
        value = value << 8 | Wire.read();
    }
    return value & 0xFFFFFF;
}

int recurse(int depth)
{
    volatile char filler[40];
    for (auto &byte : filler) {
        byte = depth;
    }
    return depth ? recurse(depth - 1) + filler[3] : 0;
}

void tryThePeripherals()
{
    tone(8, 440, 100);
    analogWrite(9, 100);
    pinMode(13, OUTPUT);
    digitalWrite(13, HIGH);
    pinMode(7, INPUT_PULLUP);
    unsigned long before_us = micros();
    delay(250);
    Serial.println(String(digitalRead(13)) + digitalRead(7) + " " + (micros() - before_us) / 1000);
}

void followTheEcg()
{
    for (unsigned long beat_ms = 0;; delay(4)) {
        if (analogRead(A0) > 640 && millis() - beat_ms > 300) {
            beat_ms = millis();
            Serial.println("Beat!");
        }
    }
}

void setup()
{
    Serial.begin(115200);
    delay(50);
    variant = Serial.read();
    Wire.begin();
    Wire.setClock(400000);
    Serial.println("Hello");
    switch (variant) {
    case 'd':
        Wire.beginTransmission(0x3C);
        while (Wire.endTransmission()) {
            Serial.println("No display");
            for (;;) {}
        }
        break;
    case 'e':
        followTheEcg();
    case 'f':
        for (;;) Serial.println(millis());
    case 'h':
        for (;;) {}
    case 'm': { // neither the heap nor the stack would be too much alone
        char *heap = (char *)malloc(1000);
        memset(heap, 1, 1000);
        Serial.println(recurse(14) + heap[millis()]);
        break;
    }
    case 'p':
        tryThePeripherals();
        break;
    case 's':
        Serial.println(recurse(60));
        break;
    case 'w':
        wdt_enable(WDTO_120MS);
        delay(500);
    }
    if (get(0xFF, 1) != 0x15) {
        Serial.println("No sensor");
        for (;;) {}
    }
    put(0x0A, 0x27);
    put(0x0C, 0x24);
    put(0x0D, 0x24);
    put(0x09, 0x03);
    if (variant == 'i') {
        pinMode(3, INPUT_PULLUP);
        attachInterrupt(digitalPinToInterrupt(3), [] { interrupts_seen++; }, FALLING);
        put(0x02, 0x40);
        get(0x00, 1);
    }
}

void loop()
{
    if (variant == 'i') {
        while (digitalRead(3)) {}
        get(0x07, 6);
        if (interrupts_seen % 100 == 0) {
            Serial.println(interrupts_seen);
        }
        return;
    }
    if (Serial.available()) {
        Serial.println((char)Serial.read());
    }
    delay(variant == 'l' ? 500 : 20);
    long pointers = get(0x04, 3);
    for (uint8_t waiting = ((pointers >> 16) - pointers) & 31; waiting; waiting--) {
        takeSample(get(0x07, 6));
    }
}
