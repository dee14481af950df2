// SPDX-License-Identifier: GPL-3.0-or-later
// `kaisac_sim` is a SoapySDR driver for a simulated radio. It receives beacons at 20.2 and 19.7 GHz
// through an LNB whose oscillator is at 18.25 GHz.
//
// These are its device arguments. Times are in seconds from the start of the sample stream.
//   speed          1 for real time, or 0 to deliver samples as fast as they are read
//   model          the radio's model name
//   shared_lo      1 if tuning one channel also tunes the other
//   step_hz        the tuning step
//   flare_s        the start time of a flare of 3 TECU
//   overflow_s     the interval between overflows, each of which loses samples
//   unlock_s       the time at which the reference clock unlocks; if negative, it never locks
//   stall_s        the time at which the samples stop
//   stall_for_s    how long the samples stop for
//   offset_hz      the LNB's frequency error
//   clock, pps     0 for a radio with no hardware clock, or with no PPS input
//   clock_error_s  an error that is added to every time stamp
//   rms            the rms amplitude of the samples, which clip at 1
//   like           the driver to imitate: rtlsdr, sdrplay, hackrf, pluto or lime
//   drop_s         the time at which 0.2 s of samples is lost with no overflow reported
//   fast           the fraction by which the sample clock runs too fast
//   deaf           1 to log an error instead of setting the gain
//   rate_hz        the only sample rate that the radio supports
//   ubx            1 if the oscillator fails to lock after a timed tuning command
//   spur_hz        the baseband frequency of a spur that is 15 dB below the unfaded beacon
//   fade_db        the depth of a constant fade
//   log            a file to which the name of each set-up call is appended
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <fstream>
#include <map>
#include <random>
#include <thread>
#include <utility>

namespace
{
using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using names = std::vector<std::string>;
using text = const std::string&;

constexpr long long second_ns = 1000000000;
constexpr double tones_hz[] = {20.2e9, 19.7e9}, lnb_hz = 18.25e9, light_m_s = 299792458;
constexpr double cn0_hz = 158489, range_rate_m_s = 2.5, mapping_at_40_deg = 1.4546;
constexpr size_t packet = 2000, lost_packets = 3;

long long host_ns() { return std::chrono::system_clock::now().time_since_epoch().count(); }
void sleep_ns(long long ns) { std::this_thread::sleep_for(std::chrono::nanoseconds(ns)); }

class simulated_radio : public SoapySDR::Device
{
public:
    explicit simulated_radio(const Kwargs& args) : d_args(args), d_noise(1 << 20)
    {
        std::normal_distribution<float> normal(0, std::sqrt(0.5));
        for (auto& value : d_noise)
            value = {normal(d_random), normal(d_random)};
    }

    std::string getDriverKey() const override { return "kaisac_sim"; }
    std::string getHardwareKey() const override { return word("model", "X310"); }
    Kwargs getHardwareInfo() const override
    {
        return d_args.count("model") ? Kwargs{{"serial", "1"}, {"name", ""}} : Kwargs{};
    }
    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_RX ? 4 : 0;
    }
    names listAntennas(int, size_t) const override
    {
        return like("hackrf")  ? names{"TX/RX"}
               : like("pluto") ? names{"A_BALANCED"}
               : like("lime")  ? names{"NONE", "LNAH", "LNAL", "LNAW"}
                               : names{"RX", "RX2"};
    }
    std::string getAntenna(int, size_t) const override { return listAntennas(0, 0)[like("lime")]; }

    names listGains(int, size_t) const override
    {
        return like("sdrplay") ? names{"IFGR", "RFGR"} : names{"PGA"};
    }
    SoapySDR::Range getGainRange(int, size_t, text name) const override
    {
        return name == "IFGR" ? SoapySDR::Range(20, 59)
                              : SoapySDR::Range(0, name == "RFGR" ? 9 : 50);
    }
    void setGain(int, size_t, text name, double db) override
    {
        if (number("deaf", 0))
            return SoapySDR::log(SOAPY_SDR_ERROR, "the tuner refused its gain");
        if (name == "RFGR" && d_center_hz[0] > 1e9 && db > 8)
            return SoapySDR::log(SOAPY_SDR_ERROR, "there is no such LNA state");
        d_gains_db[name] = db;
    }
    double getGain(int, size_t, text name) const override
    {
        return d_gains_db.count(name) ? d_gains_db.at(name) : 0;
    }

    double getMasterClockRate() const override { return 200e6; }
    RangeList getSampleRateRange(int, size_t) const override { return {{1e3, 1e8}}; }
    void setSampleRate(int, size_t, double rate_hz) override
    {
        d_rate_hz = number("rate_hz", rate_hz);
    }
    double getSampleRate(int, size_t) const override { return d_rate_hz; }

    // UHD reports the tuned frequency as RF minus BB, and SoapySDR as RF plus BB. BB stays at 0
    // so that both give the same value.
    names listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    RangeList getFrequencyRange(int, size_t, text name) const override
    {
        return {name == "RF" ? SoapySDR::Range(1e7, like("rtlsdr") ? 1764e6 : 6e9)
                             : SoapySDR::Range(0, 0)};
    }
    void setFrequency(int, size_t channel, text name, double hz, const Kwargs&) override
    {
        if (name != "RF")
            return;
        log("tune");
        d_lo_locked = !(d_timed && number("ubx", 0));
        const double step_hz = number("step_hz", 200e6 / (1 << 24));
        d_center_hz[channel] = std::round(std::clamp(hz, 1e7, 6e9) / step_hz) * step_hz;
        if (number("shared_lo", 0))
            d_center_hz[channel ^ 1] = d_center_hz[channel];
    }
    double getFrequency(int, size_t channel, text name) const override
    {
        return name == "RF" ? d_center_hz[channel] : 0;
    }

    names listClockSources() const override
    {
        return d_args.count("like") ? names{} : names{"internal", "external"};
    }
    std::string getClockSource() const override { return d_clock_source; }
    names listTimeSources() const override { return {"internal", "external"}; }
    void setClockSource(text name) override
    {
        log("clock_source");
        d_clock_source = d_args.count("like") ? "" : name;
    }
    void setTimeSource(text) override { log("time_source"); }
    bool hasHardwareTime(text) const override
    {
        return number("clock", !d_args.count("like") || like("lime"));
    }
    long long getHardwareTime(text what) const override
    {
        if (what == "PPS")
            return number("pps", 1) ? host_ns() / second_ns * second_ns + d_offset_ns : 0;
        return host_ns() + d_offset_ns;
    }
    void setHardwareTime(long long ns, text what) override
    {
        if (what == "CMD")
            return setCommandTime(ns, what);
        log(what == "PPS" ? "time_on_pps" : "time_now");
        d_offset_ns = ns - (what == "PPS" ? (host_ns() / second_ns + 1) * second_ns : host_ns());
    }
    void setCommandTime(long long ns, text) override
    {
        log((d_timed = ns) ? "command_time" : "clear");
    }

    names listSensors() const override { return {"ref_locked"}; }
    names listSensors(int, size_t) const override { return {"lo_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(text name) const override
    {
        SoapySDR::ArgInfo info;
        info.key = info.name = name;
        info.type = SoapySDR::ArgInfo::BOOL;
        // Some drivers put the sensor's current value here, and others put a fixed default.
        info.value = name == "ref_locked" ? readSensor(name) : "false";
        return info;
    }
    SoapySDR::ArgInfo getSensorInfo(int, size_t, text name) const override
    {
        return getSensorInfo(name);
    }
    std::string readSensor(text) const override
    {
        return stream_s() < number("unlock_s", INFINITY) ? "true" : "false";
    }
    std::string readSensor(int, size_t, text) const override
    {
        return d_lo_locked ? "true" : "false";
    }

    names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    SoapySDR::Stream*
    setupStream(int, text, const std::vector<size_t>& channels, const Kwargs&) override
    {
        d_channels = channels;
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return packet; }
    int activateStream(SoapySDR::Stream*, int flags, long long ns, size_t) override
    {
        log(flags & SOAPY_SDR_HAS_TIME ? "timed_start" : "start");
        d_start_ns = flags & SOAPY_SDR_HAS_TIME ? ns : getHardwareTime("");
        d_next_overflow_s = number("overflow_s", INFINITY);
        d_active = true;
        return 0;
    }
    int deactivateStream(SoapySDR::Stream*, int, long long) override
    {
        d_active = false;
        return 0;
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int& flags,
                   long long& ns,
                   long timeout_us) override
    {
        count = std::min(count, packet);
        const double speed = number("speed", 0) * (1 + number("fast", 0)),
                     stall_s = number("stall_s", INFINITY);
        const double due_s = speed ? (d_position + count) / d_rate_hz / speed : 0;
        long long wait_ns = d_start_ns + std::llround(due_s * 1e9) - getHardwareTime("");
        const bool stalls = stream_s() >= stall_s && !d_stalled;
        if (stalls && !d_resume_ns)
            d_resume_ns = host_ns() + number("stall_for_s", 1e6) * 1e9;
        if (stalls)
            wait_ns = d_resume_ns - host_ns();
        if (!d_active || wait_ns > timeout_us * 1000) {
            sleep_ns(timeout_us * 1000);
            return SOAPY_SDR_TIMEOUT;
        }
        sleep_ns(wait_ns);
        if (stalls) {
            d_stalled = true;
            return lose(number("stall_for_s", 0) * d_rate_hz);
        }
        if (stream_s() >= d_next_overflow_s) {
            d_next_overflow_s += number("overflow_s", 0);
            return lose(lost_packets * packet + 7);
        }
        if (stream_s() >= number("drop_s", INFINITY) && !std::exchange(d_dropped, true)) {
            d_position += d_rate_hz / 5;
            return SOAPY_SDR_TIMEOUT;
        }
        for (size_t k = 0; k < d_channels.size(); k++)
            fill(static_cast<std::complex<float>*>(buffers[k]), count, d_channels[k]);
        flags = hasHardwareTime("") ? SOAPY_SDR_HAS_TIME : 0;
        ns = !like("lime") * d_start_ns +
             std::llround((stream_s() + number("clock_error_s", 0)) * 1e9);
        d_position += count;
        return count;
    }

private:
    std::string word(text key, text fallback) const
    {
        return d_args.count(key) ? d_args.at(key) : fallback;
    }
    double number(text key, double fallback) const
    {
        return d_args.count(key) ? std::stod(d_args.at(key)) : fallback;
    }
    bool like(text radio) const { return word("like", "") == radio; }
    void log(text call) const
    {
        std::ofstream(word("log", "/dev/null"), std::ios::app) << call << '\n';
    }
    double stream_s() const { return d_position / d_rate_hz; }

    //! Skips samples and reports an overflow. As on a USRP, the oscillators' phases then change.
    int lose(long long samples)
    {
        d_position += samples;
        for (double& cycles : d_phase_cycles)
            cycles = std::generate_canonical<double, 32>(d_random);
        return SOAPY_SDR_OVERFLOW;
    }

    double cycles(double sky_hz, size_t channel, double time_s) const
    {
        const double age_s = std::max(time_s - number("flare_s", INFINITY), 0.0),
                     rise = std::min(age_s / 120, 1.0);
        const double flare_tecu =
            3 * rise * rise * (3 - 2 * rise) * std::exp(-std::max(age_s - 120, 0.0) / 900);
        const double free_s = std::max(time_s - number("unlock_s", INFINITY), 0.0);
        const double drift_cycles = 30 * (free_s + 7 * (1 - std::cos(free_s / 5)));
        const double offset_hz = sky_hz - lnb_hz - d_center_hz[channel] + number("offset_hz", 0);
        return (offset_hz - sky_hz * range_rate_m_s / light_m_s) * time_s + drift_cycles +
               d_phase_cycles[channel] +
               40.3e16 * mapping_at_40_deg * (12 + flare_tecu) / (light_m_s * sky_hz);
    }

    void fill(std::complex<float>* out, size_t count, size_t channel)
    {
        const double lost_db =
            getGain(0, 0, "IFGR") + 3 * getGain(0, 0, "RFGR") - 20 * like("sdrplay");
        const float noise_rms =
            number("rms", 0.2) * std::pow(10, -lost_db / 20) / std::sqrt(1 + cn0_hz / d_rate_hz);
        const auto* noise = &d_noise[d_random() % (d_noise.size() - packet)];
        const auto spin = std::polar(noise_rms, float(d_random() % 6283) / 1000);
        for (size_t k = 0; k < count; k++)
            out[k] = spin * noise[k];
        const auto add_line = [&](double under_db, double first_cycles, double step_cycles) {
            const double power = cn0_hz * std::pow(10, -under_db / 10) / d_rate_hz;
            auto tone =
                std::polar(noise_rms * std::sqrt(power), 2 * M_PI * std::fmod(first_cycles, 1));
            const auto turn = std::polar(1.0, 2 * M_PI * step_cycles);
            for (size_t k = 0; k < count; k++, tone *= turn)
                out[k] += std::complex<float>(tone);
        };
        for (const double sky_hz : tones_hz) {
            if (std::abs(sky_hz - lnb_hz - d_center_hz[channel]) > d_rate_hz / 2)
                continue;
            const double first = cycles(sky_hz, channel, stream_s());
            const double step =
                (cycles(sky_hz, channel, stream_s() + count / d_rate_hz) - first) / count;
            add_line(number("fade_db", 0), first, step);
        }
        if (const double spur_hz = number("spur_hz", 0))
            add_line(15, spur_hz * stream_s(), spur_hz / d_rate_hz);
        for (size_t k = 0; k < count; k++)
            out[k] = {std::clamp(out[k].real(), -1.f, 1.f), std::clamp(out[k].imag(), -1.f, 1.f)};
    }

    const Kwargs d_args;
    std::mt19937 d_random{unsigned(number("serial", 1))};
    std::vector<std::complex<float>> d_noise;
    std::vector<size_t> d_channels;
    double d_rate_hz = 1e6, d_center_hz[4] = {}, d_phase_cycles[4] = {}, d_next_overflow_s = 0;
    long long d_offset_ns = -host_ns(), d_start_ns = 0, d_resume_ns = 0;
    std::atomic<long long> d_position = 0;
    std::atomic<bool> d_active = false;
    bool d_timed = false, d_lo_locked = true, d_stalled = false, d_dropped = false;
    std::map<std::string, double> d_gains_db;
    std::string d_clock_source;
};

SoapySDR::Registry registry(
    "kaisac_sim",
    [](const Kwargs& args) { return SoapySDR::KwargsList{args}; },
    [](const Kwargs& args) -> SoapySDR::Device* { return new simulated_radio(args); },
    SOAPY_SDR_ABI_VERSION);
} // namespace
