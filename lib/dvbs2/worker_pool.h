// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <thread>
#include <vector>

namespace gr::kaisac::dvbs2
{

//! A thread pool that starts tasks in the order of submission. Its threads start with the first
//! task.
template <typename Result>
class worker_pool
{
public:
    //! `threads` includes the calling thread, which runs tasks while it waits for a result.
    explicit worker_pool(unsigned threads) : d_wanted_threads(threads) {}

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
        while (d_threads.size() + 1 < d_wanted_threads)
            d_threads.emplace_back([this] { work(); });
        {
            const std::scoped_lock lock(d_mutex);
            d_tasks.push_back(std::move(task));
        }
        d_changed.notify_one();
        return result;
    }

    Result wait_for(std::future<Result>& result)
    {
        std::unique_lock lock(d_mutex);
        while (result.wait_for(std::chrono::seconds(0)) != std::future_status::ready &&
               !d_tasks.empty())
            run_first(lock);
        lock.unlock();
        return result.get();
    }

private:
    void run_first(std::unique_lock<std::mutex>& lock)
    {
        auto task = std::move(d_tasks.front());
        d_tasks.pop_front();
        lock.unlock();
        task();
        lock.lock();
    }

    void work()
    {
        std::unique_lock lock(d_mutex);
        while (true) {
            d_changed.wait(lock, [this] { return d_closing || !d_tasks.empty(); });
            if (d_closing)
                return;
            run_first(lock);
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
