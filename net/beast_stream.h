#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/beast/core/buffer_traits.hpp>
#include <boost/beast/core/role.hpp>

#include "net/stream.h"

namespace hisp::net {

/// Adapts a Stream to Beast's AsyncStream, with one read and one write at a time. It is
/// internal to net/.
class BeastStream {
public:
    using executor_type = boost::asio::io_context::executor_type;

    explicit BeastStream(Stream stream) : stream_(std::move(stream)) {}

    executor_type get_executor() const { return stream_.loop().context().get_executor(); }

    void async_read_some(const auto& buffers, auto&& handler) {
        const boost::asio::mutable_buffer buffer = first_of(buffers);
        const std::span room(static_cast<char*>(buffer.data()), buffer.size());
        retry_until_ready(
            stream_,
            [room](SocketIo& io) { return room.empty() ? SocketIo::Result() : io.read(room); },
            erased(std::forward<decltype(handler)>(handler)));
    }

    /// Joins the buffers, so that a frame's header and its payload go as one TLS record.
    void async_write_some(const auto& buffers, auto&& handler) {
        auto record = std::make_shared<std::string>(
            std::min(boost::asio::buffer_size(buffers), record_size), '\0');
        boost::asio::buffer_copy(boost::asio::buffer(*record), buffers);
        retry_until_ready(
            stream_,
            [record](SocketIo& io) {
                return record->empty() ? SocketIo::Result() : io.write(*record);
            },
            erased(std::forward<decltype(handler)>(handler)));
    }

    friend void beast_close_socket(BeastStream& self) { self.stream_.close(); }

    /// Completes without closing anything, because Stream::finish() closes the stream afterwards.
    friend void async_teardown(boost::beast::role_type /*role*/, BeastStream& self,
                               auto&& handler) {
        boost::asio::post(self.get_executor(),
                          [done = std::forward<decltype(handler)>(handler)]() mutable {
                              done(boost::system::error_code());
                          });
    }

private:
    using Step = std::function<SocketIo::Result(SocketIo&)>;
    using Completion = std::function<void(boost::system::error_code, std::size_t)>;

    static constexpr std::size_t record_size = std::size_t{16} * 1024;

    static boost::asio::mutable_buffer first_of(const auto& buffers) {
        for (auto at = boost::asio::buffer_sequence_begin(buffers);
             at != boost::asio::buffer_sequence_end(buffers); ++at) {
            if (const boost::asio::mutable_buffer buffer = *at; buffer.size() > 0) {
                return buffer;
            }
        }
        return {};
    }

    template <class Handler>
    static Completion erased(Handler handler) {
        return [shared = std::make_shared<Handler>(std::move(handler))](
                   boost::system::error_code error, std::size_t size) { (*shared)(error, size); };
    }

    static void retry_until_ready(const Stream& stream, Step step, Completion done) {
        using Kind = SocketIo::Result::Kind;
        const auto result = step(stream.io());
        if (result.kind == Kind::WantsRead || result.kind == Kind::WantsWrite) {
            stream.when_ready(
                result, [stream, step = std::move(step), done = std::move(done)](bool is_open) {
                    is_open ? retry_until_ready(stream, step, done)
                            : done(boost::asio::error::connection_aborted, 0);
                });
            return;
        }
        const auto error = result.kind == Kind::Done ? boost::system::error_code()
                                                     : boost::asio::error::connection_reset;
        stream.loop().post(
            [done = std::move(done), error, size = result.size] { done(error, size); });
    }

    Stream stream_;
};

}  // namespace hisp::net
