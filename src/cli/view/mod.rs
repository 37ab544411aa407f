//! The live page's server. Each request has a thread of its own, so a slow client holds up only itself.

mod guard;
mod turns;

use crate::output::live::{Live, Query};
use crate::{Error, Result};
use guard::{Guard, MOST_BODY_BYTES, Refusal, too_large};
use std::io::{Cursor, Read};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};
use tiny_http::{Header, Method, Request, Response};
use turns::Turns;

const HEADERS: [(&str, &str); 5] = [
    ("Cache-Control", "no-store"),
    ("Referrer-Policy", "no-referrer"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    // The rest of the policy is in the page, where this part is not allowed.
    ("Content-Security-Policy", "frame-ancestors 'none'"),
];
/// To skip a body, tiny_http allocates as much as the client declares. Beyond this, the body is left unread.
const MOST_SKIPPED_BYTES: usize = 64 << 20;

/// When connections come in a burst, tiny_http can queue some until another one closes, which an idle client's never
/// does. So the server opens and closes one of its own this often.
const NUDGE_EVERY: Duration = Duration::from_millis(200);

type Answer = Response<Cursor<Vec<u8>>>;

pub struct Server {
    http: tiny_http::Server,
    socket: SocketAddr,
    guard: Guard,
    live: Live,
    turns: Turns,
}

impl Server {
    /// Listens on loopback, on `port` or, if that is 0, on any free one.
    pub fn bind(port: u16, live: Live) -> Result<Self> {
        let failed = |cause: &dyn std::fmt::Display| {
            Error::Input(format!("cannot listen on port {port} ({cause}): give another --port, or none"))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|cause| failed(&cause))?;
        let socket = listener.local_addr().map_err(|cause| failed(&cause))?;
        let guard = Guard::new(socket.port())?;
        // Connections inherit this. Without it, the end of each answer waits 40 ms for an acknowledgement.
        #[cfg(unix)]
        let _ =
            listener.try_clone().and_then(|copy| TcpStream::from(std::os::fd::OwnedFd::from(copy)).set_nodelay(true));
        let http = tiny_http::Server::from_listener(listener, None).map_err(|cause| failed(&cause))?;
        Ok(Self { http, socket, guard, live, turns: Turns::default() })
    }

    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Returns only if the listener fails.
    pub fn serve(&self) -> Result<()> {
        let mut nudged = Instant::now();
        std::thread::scope(|scope| {
            loop {
                let request = self.http.recv_timeout(NUDGE_EVERY);
                if let Some(request) = request.map_err(|cause| Error::Input(format!("the server stopped: {cause}")))? {
                    // With no thread to be had, the request is dropped, which answers it with an error.
                    let _ = std::thread::Builder::new().spawn_scoped(scope, || self.respond(request));
                }
                if nudged.elapsed() >= NUDGE_EVERY {
                    nudged = Instant::now();
                    let _ = TcpStream::connect_timeout(&self.socket, NUDGE_EVERY);
                }
            }
        })
    }

    fn respond(&self, mut request: Request) {
        let refuse = |(status, reason): Refusal| answer(status, "text/plain", reason.into_bytes());
        let answer = self.handle(&mut request).unwrap_or_else(refuse);
        if request.body_length().is_some_and(|length| length > MOST_SKIPPED_BYTES) {
            std::mem::forget(request.upgrade("HTTP/1.1", answer));
        } else {
            // A client that has gone needs no answer.
            let _ = request.respond(answer);
        }
    }

    fn handle(&self, request: &mut Request) -> std::result::Result<Answer, Refusal> {
        match (self.guard.admit(request)?.as_str(), request.method()) {
            ("", Method::Get | Method::Head) => Ok(answer(200, "text/html", self.live.page().into_bytes())),
            ("answer", Method::Post) => {
                let query = read_query(request)?;
                match self.turns.take(&query.page, query.serial, |cancel| self.live.answer(&query, cancel)) {
                    Ok(reply) => {
                        Ok(answer(200, "application/json", serde_json::to_vec(&reply).expect("keys are text")))
                    }
                    Err(Error::Cancelled) => Ok(answer(204, "text/plain", Vec::new())),
                    Err(error) => Err((400, error.to_string())),
                }
            }
            _ => Err((404, "there is no such page".into())),
        }
    }
}

fn read_query(request: &mut Request) -> std::result::Result<Query, Refusal> {
    // A body that comes in chunks declares no length.
    let mut body = Vec::new();
    let read = request.as_reader().take(MOST_BODY_BYTES as u64 + 1).read_to_end(&mut body);
    if read.map_err(|cause| (400, format!("the request was cut short: {cause}")))? > MOST_BODY_BYTES {
        return Err(too_large());
    }
    serde_json::from_slice(&body)
        .map_err(|cause| (400, format!("the page can make only its own edits, none of which names a file: {cause}")))
}

fn answer(status: u16, media_type: &str, body: Vec<u8>) -> Answer {
    let content_type = format!("{media_type}; charset=utf-8");
    let headers = HEADERS.into_iter().chain([("Content-Type", content_type.as_str())]);
    let headers = headers.map(|(name, value)| Header::from_bytes(name, value).expect("the headers are ASCII"));
    headers.fold(
        Response::from_data(body).with_status_code(status).with_chunked_threshold(usize::MAX),
        Response::with_header,
    )
}
