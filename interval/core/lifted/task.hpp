// Work that can pause anywhere and go on in the next slice, so that the clock never changes its course.
#pragma once

#include <coroutine>
#include <cstdint>
#include <exception>
#include <utility>

namespace interval::lifted {

// A coroutine that starts when it is awaited, and gives its result to the one that awaits it.
template <class T>
class [[nodiscard]] Task {
public:
    struct promise_type;
    using Handle = std::coroutine_handle<promise_type>;

    struct ReturnToCaller : std::suspend_always {
        std::coroutine_handle<> await_suspend(Handle done) noexcept { return done.promise().caller; }
    };
    struct promise_type {
        T result{};
        std::exception_ptr failure;
        std::coroutine_handle<> caller = std::noop_coroutine();

        Task get_return_object() { return Task(Handle::from_promise(*this)); }
        std::suspend_always initial_suspend() { return {}; }
        ReturnToCaller final_suspend() noexcept { return {}; }
        void return_value(T value) { result = std::move(value); }
        void unhandled_exception() { failure = std::current_exception(); }
    };

    explicit Task(Handle handle) : handle_(handle) {}
    Task(Task&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
    ~Task() {
        if (handle_) handle_.destroy();
    }

    bool await_ready() const { return false; }
    Handle await_suspend(std::coroutine_handle<> caller) {
        return handle_.promise().caller = caller, handle_;
    }
    T await_resume() {
        if (handle_.promise().failure) std::rethrow_exception(handle_.promise().failure);
        return std::move(handle_.promise().result);
    }

    Handle handle() const { return handle_; }

private:
    Handle handle_;
};

// Counts work, in units of a few nanoseconds, and pauses a task at short intervals of it.
class Pacer {
public:
    void spend(std::int64_t units) { spent_ += units; }
    std::int64_t spent() const { return spent_; }

    // To be awaited wherever a task may pause.
    auto pause() {
        struct Pause : std::suspend_always {
            Pacer& pacer;
            bool await_ready() const { return pacer.spent_ < pacer.next_pause_; }
            void await_suspend(std::coroutine_handle<> task) { pacer.paused_ = task; }
        };
        return Pause{{}, *this};
    }
    void abandon() { paused_ = nullptr; }  // its task has been destroyed
    void pause_soon() { next_pause_ = spent_; }

    // Runs the task up to its next pause, and returns whether it has ended.
    template <class T>
    bool resume(Task<T>& task) {
        next_pause_ = spent_ + between_pauses;
        const std::coroutine_handle<> next = paused_ ? std::exchange(paused_, nullptr) : task.handle();
        next.resume();
        return task.handle().done();
    }

private:
    static constexpr std::int64_t between_pauses = 100'000;

    std::int64_t spent_ = 0, next_pause_ = 0;
    std::coroutine_handle<> paused_;
};

}  // namespace interval::lifted
