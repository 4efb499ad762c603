import type { Forecast, Units, Values, ValuesOf } from "../../model/conditions.ts";
import type { Day, Readings, Weather } from "../../model/readings.ts";
import { heightAt, nextTurn } from "../../model/tide.ts";
import { DAY, iso, MINUTE } from "../../model/time.ts";
import { airText, compassPoint, weatherText } from "../../model/weather-words.ts";

type Given = number | null | undefined;

const IMPERIAL = {
  temperature: (celsius: number) => celsius * 1.8 + 32,
  speed: (kmh: number) => kmh / 1.609344,
  length: (metres: number) => metres / 0.3048,
};

/** Adding 0 turns -0 into 0. */
function round(value: Given, decimals = 0): number | null {
  return typeof value === "number" ? Number(value.toFixed(decimals)) + 0 : null;
}

function measure(units: Units, kind: keyof typeof IMPERIAL, value: Given, decimals: number): number | null {
  return round(units === "imperial" && typeof value === "number" ? IMPERIAL[kind](value) : value, decimals);
}

function minuteOf(time: Given): string | null {
  return typeof time === "number" ? iso(Math.round(time / MINUTE) * MINUTE).replace(".000", "") : null;
}

/** Today comes first, even if midnight has passed since the fetch. */
function daysLeft(weather: Weather | undefined, now: number): Day[] {
  return weather?.days.filter(({ start }) => now < start + DAY) ?? [];
}

function weatherValues(weather: Weather | undefined, units: Units, now: number): ValuesOf<"weather"> {
  const [today] = daysLeft(weather, now);
  const code = round(weather?.code);
  const direction = round(weather?.windDirection);
  return {
    temperature: measure(units, "temperature", weather?.temperature, 1),
    code,
    text: weatherText(code),
    is_day: weather?.isDay ?? null,
    humidity: round(weather?.humidity),
    high: measure(units, "temperature", today?.high, 1),
    low: measure(units, "temperature", today?.low, 1),
    wind_speed: measure(units, "speed", weather?.windSpeed, 1),
    wind_direction: direction,
    wind_compass: compassPoint(direction),
    uv: round(weather?.uv, 1),
    sunrise: minuteOf(today?.sunrise),
    sunset: minuteOf(today?.sunset),
  };
}

function alertValues(alerts: Readings["alerts"] | undefined, now: number): ValuesOf<"alerts"> {
  const active = alerts?.filter(({ ends }) => ends === null || ends > now);
  // Neighbouring offices, and updates, repeat an event.
  const names = active ? [...new Set(active.map(({ event }) => event))] : null;
  return { alerts: names, alert_count: names?.length ?? null, alert_severity: active?.[0]?.severity ?? null };
}

function marineValues(marine: Readings["marine"] | undefined, units: Units, now: number): ValuesOf<"marine"> {
  const length = (metres: Given): number | null => measure(units, "length", metres, units === "metric" ? 2 : 1);
  const high = marine && nextTurn(marine.levels, "high", now);
  const low = marine && nextTurn(marine.levels, "low", now);
  const direction = round(marine?.swellDirection);
  return {
    tide_height: length(marine && heightAt(marine.levels, now)),
    tide_high_time: minuteOf(high?.time),
    tide_high: length(high?.height),
    tide_low_time: minuteOf(low?.time),
    tide_low: length(low?.height),
    swell_height: length(marine?.swellHeight),
    swell_period: round(marine?.swellPeriod, 1),
    swell_direction: direction,
    swell_compass: compassPoint(direction),
  };
}

/** Every field as it is at this moment: the day, the tide and the alerts move on between fetches. */
export function valuesOf({ weather, air, alerts, marine }: Partial<Readings>, units: Units, now: number): Values {
  const aqi = round(air?.aqi);
  return {
    ...weatherValues(weather, units, now),
    aqi,
    aqi_text: airText(aqi),
    ...alertValues(alerts, now),
    ...marineValues(marine, units, now),
  };
}

export function forecastOf(weather: Weather | undefined, count: number, units: Units, now: number): Forecast {
  const days = daysLeft(weather, now).slice(1, count + 1);
  return {
    forecast_from: weather && days[0] ? iso(days[0].start + weather.offset).slice(0, 10) : null,
    forecast_code: days.map(({ code }) => round(code)),
    forecast_high: days.map(({ high }) => measure(units, "temperature", high, 0)),
    forecast_low: days.map(({ low }) => measure(units, "temperature", low, 0)),
    forecast_rain: days.map(({ rain }) => round(rain)),
  };
}
