// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <thread>
#include <vector>

namespace gr::kaisac::dvbs2
{

//! Runs tasks in the order in which they come. Its threads start with the first task.
template <typename Result>
class worker_pool
{
public:
    //! With one thread, the caller's own does the work.
    explicit worker_pool(unsigned threads) : d_wanted_threads(threads > 1 ? threads : 0) {}

    ~worker_pool()
    {
        {
            const std::scoped_lock lock(d_mutex);
            d_closing = true;
        }
        d_changed.notify_all();
        for (std::thread& thread : d_threads)
            thread.join();
    }

    std::future<Result> run(std::packaged_task<Result()> task)
    {
        auto result = task.get_future();
        if (!d_wanted_threads) {
            task();
            return result;
        }
        while (d_threads.size() < d_wanted_threads)
            d_threads.emplace_back([this] { work(); });
        {
            const std::scoped_lock lock(d_mutex);
            d_tasks.push_back(std::move(task));
        }
        d_changed.notify_one();
        return result;
    }

private:
    void work()
    {
        while (true) {
            std::unique_lock lock(d_mutex);
            d_changed.wait(lock, [this] { return d_closing || !d_tasks.empty(); });
            if (d_closing)
                return;
            auto task = std::move(d_tasks.front());
            d_tasks.pop_front();
            lock.unlock();
            task();
        }
    }

    const unsigned d_wanted_threads;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<std::packaged_task<Result()>> d_tasks;
    bool d_closing = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::kaisac::dvbs2
