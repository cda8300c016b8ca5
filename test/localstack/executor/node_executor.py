"""Lets LocalStack run Node functions as child processes, where it would need Docker."""

import json
import os
import subprocess
from pathlib import Path

from localstack.services.lambda_.invocation.lambda_models import InvocationResult
from localstack.services.lambda_.invocation.plugins import RuntimeExecutorPlugin
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor

RUNTIME = Path(__file__).with_name("runtime.mjs")


class NodeExecutor(RuntimeExecutor):
    process = None

    def start(self, env_vars):
        answers, child_end = os.pipe()
        self.process = subprocess.Popen(
            [os.environ["LAMBDA_NODE"], RUNTIME, str(child_end)],
            cwd=self.function_version.config.code.get_unzipped_code_location(),
            env={
                **{name: str(value) for name, value in env_vars.items()},
                "AWS_EC2_METADATA_DISABLED": "true",
                "AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED": "true",
            },
            stdin=subprocess.PIPE,
            pass_fds=[child_end],
        )
        os.close(child_end)
        self.answers = os.fdopen(answers, "rb")

    def invoke(self, payload):
        self.process.stdin.write(json.dumps(payload).encode() + b"\n")
        self.process.stdin.flush()
        answer = json.loads(self.answers.readline())
        return InvocationResult(payload["invoke-id"], answer["payload"].encode(), answer["failed"], "")

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def get_address(self):
        return "127.0.0.1"

    def get_endpoint_from_executor(self):
        return "127.0.0.1"

    def get_runtime_endpoint(self):
        return ""

    def get_logs(self):
        return ""

    @classmethod
    def prepare_version(cls, function_version):
        function_version.config.code.prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version):
        pass


class NodeExecutorPlugin(RuntimeExecutorPlugin):
    name = "node"

    def load(self, *args, **kwargs):
        return NodeExecutor
